// Package zarr writes a volume as OME-Zarr 0.4: a pyramid of chunked, compressed arrays.
package zarr

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"sync/atomic"

	"github.com/phaseret/phaseret/internal/numeric/parallel"
)

// Each worker holds about 7 MB, so mostWorkers bounds the memory on any machine.
const mostWorkers = 16

// A Volume is a stack of slices of finite, cubic voxels.
type Volume struct {
	// Name says what the voxels hold.
	Name string
	// Slices each have Rows × Cols voxels. They are read once, in order, so they may be a mapped file.
	Slices     [][]float32
	Rows, Cols int
	// Voxel is the side of one in metres, or 0 if unknown. First is the z of the first slice, in voxels.
	Voxel float64
	First int
}

// Write fills the empty folder dir. The bytes do not depend on threads, where 0 means all cores.
func Write(ctx context.Context, dir string, v Volume, threads int) error {
	shape := triple{len(v.Slices), v.Rows, v.Cols}
	if slices.Min(shape[:]) < 1 || slices.ContainsFunc(v.Slices, func(s []float32) bool { return len(s) != v.Rows*v.Cols }) {
		return fmt.Errorf("the slices do not make a volume of %d × %d × %d", shape[0], shape[1], shape[2])
	}
	levels := pyramid(dir, shape)
	workers := make([]worker, min(parallel.Threads(threads), mostWorkers))
	for i := range workers {
		var err error
		if workers[i].codec, err = newCodec(); err != nil {
			return err
		}
		defer workers[i].codec.close()
	}
	spans := make([]span, len(levels))
	for k, l := range levels {
		fill := func(w *worker, at triple) error { w.cut(v, l, at); return nil }
		// Reading the finer level back costs less than a second pass over the volume, and holds no slab.
		if k > 0 {
			fill = func(w *worker, at triple) error { return w.shrink(levels[k-1], l, at) }
		}
		var err error
		if spans[k], err = l.write(ctx, workers, fill); err != nil {
			return err
		}
	}
	return writeMetadata(dir, v, levels, spans[0], spans[len(spans)-1])
}

// A span is a range of values. It always includes 0, the air's.
type span struct{ low, high float32 }

// A worker holds what one core needs for a chunk.
type worker struct {
	codec        *codec
	chunk, finer []float32
	span         span
	err          error
}

// write stores every chunk in the order of the voxels, and returns the span of their values.
func (l level) write(ctx context.Context, workers []worker, fill func(w *worker, at triple) error) (all span, err error) {
	var failed atomic.Bool
	grid := l.grid()
	parallel.For(len(workers), grid.product(), func(index, item int) {
		if failed.Load() {
			return
		}
		w, at := &workers[index], triple{item / grid[2] / grid[1], item / grid[2] % grid[1], item % grid[2]}
		w.chunk = zeros(w.chunk, l.chunk.product())
		if w.err = cmp.Or(ctx.Err(), fill(w, at)); w.err == nil {
			w.err = w.store(l.path(at))
		}
		if w.err != nil {
			failed.Store(true)
		}
	})
	for i := range workers {
		w := &workers[i]
		all, err = span{min(all.low, w.span.low), max(all.high, w.span.high)}, cmp.Or(err, w.err)
		w.span = span{}
	}
	return all, err
}

func (l level) path(at triple) string {
	return filepath.Join(l.dir, strconv.Itoa(at[0]), strconv.Itoa(at[1]), strconv.Itoa(at[2]))
}

func zeros(reused []float32, n int) []float32 {
	reused = slices.Grow(reused[:0], n)[:n]
	clear(reused)
	return reused
}

// cut copies a chunk of the finest level. What lies beyond the volume stays 0.
func (w *worker) cut(v Volume, l level, at triple) {
	size := l.filled(at)
	for z := range size[0] {
		slice := v.Slices[at[0]*side+z]
		for y := range size[1] {
			copy(l.line(w.chunk, z, y), slice[(at[1]*side+y)*v.Cols+at[2]*side:][:size[2]])
		}
	}
}

func (w *worker) store(path string) error {
	low, high := w.span.low, w.span.high
	for _, x := range w.chunk {
		if math.IsNaN(float64(x - x)) {
			return fmt.Errorf("a voxel is %g, but all must be finite", x)
		}
		low, high = min(low, x), max(high, x)
	}
	w.span = span{low, high}
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	return os.WriteFile(path, w.codec.encode(w.chunk), 0o666)
}
