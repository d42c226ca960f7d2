package paper

import (
	"cmp"
	"sync"

	"github.com/phaseret/phaseret/internal/numeric/parallel"
)

// mapTasks does n independent tasks on all threads, and reports progress. The
// results come in the order of the tasks, whichever thread made them.
func mapTasks[R any](settings Settings, n int, task func(i int) (R, error)) ([]R, error) {
	results, errs := make([]R, n), make([]error, n)
	var mutex sync.Mutex
	var next, done int
	var failed bool
	// Not parallel.For, whose idle workers spin: these tasks take seconds.
	var group sync.WaitGroup
	for range min(parallel.Threads(settings.Threads), n) {
		group.Go(func() {
			mutex.Lock()
			defer mutex.Unlock()
			for next < n && !failed {
				i := next
				next++
				mutex.Unlock()
				results[i], errs[i] = task(i)
				mutex.Lock()
				failed = failed || errs[i] != nil
				done++
				settings.Progress(float64(done) / float64(n))
			}
		})
	}
	group.Wait()
	return results, cmp.Or(errs...)
}
