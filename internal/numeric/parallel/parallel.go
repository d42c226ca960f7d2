// Package parallel spreads short loops over the cores. A pass over an image
// takes about as long as waking a thread, so helpers keep spinning for a
// moment between loops and then exit. Nobody spins for long, since on a shared
// machine the thread waited for may have no core.
package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

// A Task does item number item. No two items run at once with the same worker,
// which is below the thread count, so it can index scratch memory.
type Task func(worker, item int)

// Threads returns the number of workers for a requested count; 0 means all cores.
func Threads(requested int) int {
	if cores := runtime.GOMAXPROCS(0); requested <= 0 || requested > cores {
		return cores
	}
	return requested
}

// For runs task on items 0 to n−1 with at most the given number of workers.
// It does not allocate once warm.
func For(threads, n int, task Task) {
	if threads = min(threads, n); threads <= 1 {
		for item := range n {
			task(0, item)
		}
		return
	}
	t := hire(threads)
	t.run(threads, n, task)
	idle.Lock()
	idle.teams = append(idle.teams, t)
	idle.Unlock()
}

// idle is a stack, so that successive loops find the team that is still spinning.
var idle struct {
	sync.Mutex
	teams []*team
}

func hire(threads int) *team {
	idle.Lock()
	defer idle.Unlock()
	for len(idle.teams) > 0 {
		t := idle.teams[len(idle.teams)-1]
		idle.teams = idle.teams[:len(idle.teams)-1]
		if len(t.members) >= threads {
			return t
		}
	}
	t := &team{members: make([]member, threads), left: make(chan struct{}, 1)}
	for worker := range t.members {
		t.members[worker].start = func() { t.help(worker) }
	}
	return t
}

type team struct {
	members []member
	task    Task
	threads int
	loops   uint64
	// open is the number of the loop that helpers may join, or 0.
	open atomic.Uint64
	busy atomic.Int32
	// left wakes a caller that has set asleep.
	asleep atomic.Bool
	left   chan struct{}
}

// A member owns a range of items. It gets the same range in each loop, which
// keeps its part of an image in its own cache.
type member struct {
	next  atomic.Int64
	end   int64
	alive atomic.Bool
	start func()
	_     [96]byte // against false sharing
}

func (t *team) run(threads, n int, task Task) {
	t.task, t.threads = task, threads
	for worker := range threads {
		m := &t.members[worker]
		m.next.Store(int64(worker * n / threads))
		m.end = int64((worker + 1) * n / threads)
	}
	t.loops++
	t.open.Store(t.loops)
	for worker := 1; worker < threads; worker++ {
		if m := &t.members[worker]; m.alive.CompareAndSwap(false, true) {
			go m.start()
		}
	}
	t.work(0)
	t.open.Store(0)
	t.wait()
	t.task = nil
}

// wait returns once no helper is at work.
func (t *team) wait() {
	var since time.Time
	for spins := 1; t.busy.Load() > 0; spins++ {
		switch {
		case spins == spinsPerYield:
			since = time.Now()
		case spins%spinsPerYield == 0 && time.Since(since) > patience:
			t.asleep.Store(true)
			for t.busy.Load() > 0 {
				<-t.left
			}
			t.asleep.Store(false)
		}
	}
}

// leave ends a helper's part in a loop. A signal too many is harmless, since wait checks again.
func (t *team) leave() {
	if t.busy.Add(-1) == 0 && t.asleep.Load() {
		select {
		case t.left <- struct{}{}:
		default:
		}
	}
}

// work does the worker's own items, then what the others have left.
func (t *team) work(worker int) {
	for i := range t.threads {
		m := &t.members[(worker+i)%t.threads]
		for item := m.next.Add(1) - 1; item < m.end; item = m.next.Add(1) - 1 {
			t.task(worker, int(item))
		}
	}
}

const (
	patience      = 300 * time.Microsecond
	spinsPerYield = 1 << 15
)

func (t *team) help(worker int) {
	defer t.members[worker].alive.Store(false)
	var joined uint64
	lastWork := time.Now()
	for spins := 1; ; spins++ {
		if loop := t.open.Load(); loop != 0 && loop != joined {
			joined = loop
			t.busy.Add(1)
			if t.open.Load() == loop && worker < t.threads {
				t.work(worker)
				lastWork = time.Now()
			}
			t.leave()
		}
		if spins%spinsPerYield == 0 {
			if time.Since(lastWork) > patience {
				return
			}
			runtime.Gosched()
			offerCore()
		}
	}
}
