package rotation

import (
	"context"
	"slices"
	"sync"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/numeric/parallel"
)

// A Scan is the views in use, which are counted as their Angles are.
type Scan struct {
	Rows, Cols int
	// Angles are in degrees.
	Angles []float64
	// Read fills dst with some rows of a view, which are in order. It is called from several goroutines.
	Read    func(dst data.Frame, view int, rows []int) error
	Threads int
}

// Pick returns the entries at some positions.
func Pick[T any](all []T, positions []int) []T {
	picked := make([]T, len(positions))
	for i, position := range positions {
		picked[i] = all[position]
	}
	return picked
}

// SpreadRows returns count rows, spread evenly over the height.
func (s Scan) SpreadRows(count int) []int {
	rows := make([]int, count)
	for i := range rows {
		rows[i] = (2*i + 1) * s.Rows / (2 * count)
	}
	return rows
}

func (s Scan) middle() float64 { return float64(s.Rows-1) / 2 }

// buffers spare the page faults of fresh memory for each view, which take longer than reading it.
var buffers = sync.Pool{New: func() any { return new([]float32) }}

// Borrow reads some rows of a view, into memory that is the caller's until release.
func (s Scan) Borrow(view int, rows []int) (read data.Frame, release func(), err error) {
	buffer, size := buffers.Get().(*[]float32), len(rows)*s.Cols
	*buffer = slices.Grow((*buffer)[:0], size)
	read = data.Frame{Rows: len(rows), Cols: s.Cols, Pix: (*buffer)[:size]}
	return read, func() { buffers.Put(buffer) }, s.Read(read, view, rows)
}

// Undo lends use what an upright, steady stage would have put in rows[k] of each view.
// Views go side by side, and each is read before its first row is used.
func (s Scan) Undo(ctx context.Context, stage Stage, rows []int, use func(view, k int, pixels []float32)) error {
	return parallel.Try(ctx, parallel.Threads(s.Threads), len(s.Angles), func(view int) error {
		pose, wanted := Pose{Axis: stage.Axis, Middle: s.middle(), Tilt: stage.Tilt}, []int(nil)
		if stage.Shifts != nil {
			pose.Shift = stage.Shifts[view]
		}
		for _, row := range rows {
			for first, last := pose.Line(float64(row)).Rows(s.Rows, s.Cols); first <= last; first++ {
				wanted = append(wanted, first)
			}
		}
		slices.Sort(wanted)
		wanted = slices.Compact(wanted)
		read, release, err := s.Borrow(view, wanted)
		defer release()
		if err != nil {
			return err
		}
		source := func(row int) []float32 {
			at, _ := slices.BinarySearch(wanted, row)
			return read.Row(at)
		}
		if pose.Tilt == 0 && pose.Shift == (Shift{}) {
			for k, row := range rows {
				use(view, k, source(row))
			}
			return nil
		}
		line, spare := make([]float32, s.Cols), make([]float32, 2*s.Cols+3)
		for k, row := range rows {
			pose.Line(float64(row)).Sample(line, spare, s.Rows, source)
			use(view, k, line)
		}
		return nil
	})
}
