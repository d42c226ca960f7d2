package parallel

import (
	"cmp"
	"context"
)

// Try is For for work that can fail. It starts no item once ctx has ended, and
// returns the error of the lowest item, so that the threads do not decide which.
func Try(ctx context.Context, threads, n int, work func(item int) error) error {
	faults := make([]error, n)
	For(threads, n, func(_, item int) {
		if faults[item] = ctx.Err(); faults[item] == nil {
			faults[item] = work(item)
		}
	})
	return cmp.Or(faults...)
}
