package vec

import (
	"slices"
	"testing"
)

func TestOpsAreExactOnSmallIntegers(t *testing.T) {
	t.Run("float32", testOps[float32])
	t.Run("float64", testOps[float64])
}

func testOps[F Float](t *testing.T) {
	for _, n := range []int{0, 5, 4096, 12301} {
		ops, x, y, want, dot := New[F](0), Make[F](n), Make[F](n), Make[F](n), 0.0
		for i := range n {
			x[i], y[i] = F(i%7), F(i%11-4)
			want[i], dot = 3*x[i]-2*y[i], dot+float64(x[i]*y[i])
		}
		if got := ops.Dot(x, y); got != dot {
			t.Errorf("n = %d: Dot is %g, want %g", n, got, dot)
		}
		if got, want := ops.SquaredDistance(x, y), ops.Dot(x, x)-2*dot+ops.Dot(y, y); got != want {
			t.Errorf("n = %d: SquaredDistance is %g, want %g", n, got, want)
		}
		ops.Combine(y, 1.5, x, -1, y)
		ops.Scale(y, 2, y)
		ops.Copy(x, y)
		ops.Zero(y)
		if !slices.Equal(x, want) || !slices.Equal(y, make([]F, n)) {
			t.Errorf("n = %d: Combine, Scale, Copy or Zero is wrong", n)
		}
	}
}
