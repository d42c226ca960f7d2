package parallel

// Chunk is the number of values in one item of a pointwise loop.
const Chunk = 4096

// A Loop applies one body to the chunks of a range and adds up what it
// returns. The chunks and the order of the sum are fixed, so the result is
// the same for any number of threads. Arguments travel in an A and not in a
// closure, so that Run does not allocate.
type Loop[A any] struct {
	threads, chunk, n int
	args              A
	parts             []float64
	task              Task
}

// NewLoop returns a loop whose body handles the half-open range [lo, hi).
func NewLoop[A any](threads, chunk int, body func(args *A, lo, hi int) float64) *Loop[A] {
	l := &Loop[A]{threads: Threads(threads), chunk: chunk}
	l.task = func(_, item int) {
		l.parts[item] = body(&l.args, item*chunk, min((item+1)*chunk, l.n))
	}
	return l
}

// Run covers [0, n) and returns the sum over the chunks.
func (l *Loop[A]) Run(n int, args A) float64 {
	sum := 0.0
	for _, part := range l.Parts(n, args) {
		sum += part
	}
	return sum
}

// Parts covers [0, n) and returns each chunk's result, valid until the next call.
func (l *Loop[A]) Parts(n int, args A) []float64 {
	items := (n + l.chunk - 1) / l.chunk
	if len(l.parts) < items {
		l.parts = make([]float64, items)
	}
	l.n, l.args = n, args
	For(l.threads, items, l.task)
	return l.parts[:items]
}
