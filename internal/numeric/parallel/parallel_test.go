package parallel

import (
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

func TestForDoesEachItemOnceWithOneItemPerWorker(t *testing.T) {
	var callers sync.WaitGroup
	for _, threads := range []int{1, 2, 5} {
		callers.Go(func() {
			for n := range 100 {
				done, busy := make([]int, n), make([]atomic.Bool, threads)
				For(threads, n, func(worker, item int) {
					if busy[worker].Swap(true) {
						t.Errorf("worker %d has two items at once", worker)
					}
					For(2, 3, func(_, _ int) {}) // nesting must not deadlock
					done[item]++
					busy[worker].Store(false)
				})
				for item, times := range done {
					if times != 1 {
						t.Errorf("%d threads: item %d of %d ran %d times", threads, item, n, times)
					}
				}
			}
		})
	}
	callers.Wait()
}

func TestLoopCoversItsRange(t *testing.T) {
	loop := NewLoop(0, 7, func(scale *int, lo, hi int) float64 { return float64(*scale * (hi*hi - lo*lo)) })
	for _, n := range []int{100, 0, 1, 7, 8, 1000} {
		if got := loop.Run(n, 3); got != float64(3*n*n) {
			t.Errorf("n = %d: sum %g, want %d", n, got, 3*n*n)
		}
	}
}

func TestForWaitsAsleepForAHelperThatStalls(t *testing.T) {
	for range 20 {
		var done atomic.Int32
		joined := make(chan struct{})
		join := sync.OnceFunc(func() { close(joined) })
		// The caller cannot take both items, since it holds one until a helper has the other.
		For(2, 2, func(worker, _ int) {
			if worker == 0 {
				<-joined
			} else {
				join()
				time.Sleep(10 * patience)
			}
			done.Add(1)
		})
		if got := done.Load(); got != 2 {
			t.Fatalf("For returned after %d of 2 items", got)
		}
	}
}
