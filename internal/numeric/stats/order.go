// Package stats holds the order statistics and the window that several packages share.
package stats

import (
	"math/bits"
	"slices"
)

// Float is either precision.
type Float interface{ float32 | float64 }

// Rank returns the value that sorting would put at index k, in linear time. It
// reorders values, so that none before k is larger and none after it smaller.
func Rank[F Float](values []F, k int) F {
	// Sorting is as fast for a few values, and bounds the time if the pivots keep failing.
	const few = 12
	lo, hi := 0, len(values)-1
	for tries := 2 * bits.Len(uint(len(values))); hi-lo > few && tries > 0; tries-- {
		below, above := partition(values, lo, hi)
		switch {
		case k <= below:
			hi = below
		case k >= above:
			lo = above
		default:
			return values[k]
		}
	}
	slices.Sort(values[lo : hi+1])
	return values[k]
}

// partition is Hoare's. Whatever lies between below and above equals the pivot.
func partition[F Float](values []F, lo, hi int) (below, above int) {
	first, middle, last := values[lo], values[(lo+hi)/2], values[hi]
	pivot := max(min(first, middle), min(max(first, middle), last))
	for above, below = lo, hi; above <= below; above, below = above+1, below-1 {
		for values[above] < pivot {
			above++
		}
		for pivot < values[below] {
			below--
		}
		if above > below {
			break
		}
		values[above], values[below] = values[below], values[above]
	}
	return below, above
}

// Median returns the middle value, or the mean of the middle two, and 0 for no values. It reorders them.
func Median[F Float](values []F) F {
	if len(values) == 0 {
		return 0
	}
	half := len(values) / 2
	upper := Rank(values, half)
	if len(values)%2 == 1 {
		return upper
	}
	return (slices.Max(values[:half]) + upper) / 2
}
