package batch

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"

	"github.com/phaseret/phaseret/internal/numeric/parallel"
	"github.com/phaseret/phaseret/internal/system/memory"
)

// A crew says how the cores are shared among the views in flight.
type crew struct {
	// threads has one entry per view in flight.
	threads []int
	// tight means that the memory of one view must go back to the system
	// before the next starts, or that one would find too little.
	tight bool
}

// usable leaves a tenth of the memory to the runtime and the files.
func usable(available uint64) uint64 { return available / 10 * 9 }

// planCrew prefers one thread per view, which wastes least.
func planCrew(cores, views int, viewMemory, available uint64) crew {
	fitting := usable(available) / viewMemory
	workers := max(1, int(min(uint64(min(cores, views)), fitting)))
	c := crew{tight: fitting <= 2*uint64(workers)}
	for worker := range workers {
		c.threads = append(c.threads, (cores+worker)/workers)
	}
	return c
}

// A task works on one view. What it returns as store, if anything, runs while
// the next view is worked on, so that no core waits for the disk.
type task func(ctx context.Context, view, threads int) (store func() error, err error)

// each runs work on the views, and stops at its first error.
func (s *Scan) each(parent context.Context, views []int, work task) error {
	available, known := memory.Available()
	if !known {
		available = ^uint64(0)
	}
	if len(views) > 0 && available < s.leastMemory {
		return fmt.Errorf("not enough memory: a view needs about %d MiB and %d MiB are available; crop or bin the frames, or ask for more",
			s.leastMemory>>20+1, available>>20)
	}
	c := planCrew(parallel.Threads(s.Options.Threads), len(views), s.viewMemory, available)
	if !c.tight {
		// collect runs after each view. The automatic collector would run several
		// times within one, and hand memory back that the next must fault in again.
		defer debug.SetGCPercent(debug.SetGCPercent(-1))
		defer debug.SetMemoryLimit(debug.SetMemoryLimit(int64(min(usable(available), math.MaxInt64))))
	}
	ctx, stop := context.WithCancelCause(parent)
	defer stop(nil)
	var next atomic.Int64
	var workers sync.WaitGroup
	for _, threads := range c.threads {
		workers.Go(func() {
			var storing sync.WaitGroup
			defer storing.Wait()
			for i := next.Add(1) - 1; i < int64(len(views)) && ctx.Err() == nil; i = next.Add(1) - 1 {
				store, err := work(ctx, views[i], threads)
				storing.Wait()
				if err != nil {
					stop(err)
				} else if store != nil {
					storing.Go(func() {
						if err := store(); err != nil {
							stop(err)
						}
					})
				}
				c.collect()
			}
		})
	}
	workers.Wait()
	return cmp.Or(parent.Err(), context.Cause(ctx))
}

// collect frees a view's arrays for the next one. They hold no pointers, so
// this is quick, and without it the heap grows to twice what is in use.
func (c crew) collect() {
	if c.tight {
		debug.FreeOSMemory()
	} else {
		runtime.GC()
	}
}
