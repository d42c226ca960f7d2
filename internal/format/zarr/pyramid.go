package zarr

import (
	"os"
	"path/filepath"
	"slices"
	"strconv"
)

// side is that of a chunk: 1 MiB of voxels, which a viewer fetches as quickly along any axis.
const side = 64

// A triple is z, y and x.
type triple [3]int

func (t triple) product() int { return t[0] * t[1] * t[2] }

// A level is one array of the pyramid. bin is the size of its voxel in those of the finest.
type level struct {
	dir               string
	shape, chunk, bin triple
}

// pyramid halves a shape, rounding up, until it fits one chunk.
func pyramid(dir string, shape triple) (levels []level) {
	for bin := (triple{1, 1, 1}); ; {
		chunk := triple{min(shape[0], side), min(shape[1], side), min(shape[2], side)}
		levels = append(levels, level{filepath.Join(dir, strconv.Itoa(len(levels))), shape, chunk, bin})
		if slices.Max(shape[:]) <= side {
			return levels
		}
		for axis, n := range shape {
			if n > 1 {
				shape[axis], bin[axis] = (n+1)/2, 2*bin[axis]
			}
		}
	}
}

// grid counts the chunks along each axis.
func (l level) grid() (chunks triple) {
	for axis, n := range l.shape {
		chunks[axis] = (n + side - 1) / side
	}
	return chunks
}

// filled is the part of a chunk that lies in the array. It is not positive for a chunk beyond it.
func (l level) filled(at triple) (size triple) {
	for axis, n := range l.shape {
		size[axis] = min(n-at[axis]*side, side)
	}
	return size
}

func (l level) line(chunk []float32, z, y int) []float32 {
	return chunk[(z*l.chunk[1]+y)*l.chunk[2]:][:l.chunk[2]]
}

// shrink makes a chunk of coarse from the stored chunks of fine that it covers.
func (w *worker) shrink(fine, coarse level, at triple) error {
	for octant := range 8 {
		corner := triple{octant >> 2, octant >> 1 & 1, octant & 1}
		from := triple{2*at[0] + corner[0], 2*at[1] + corner[1], 2*at[2] + corner[2]}
		size := fine.filled(from)
		if slices.Min(size[:]) < 1 {
			continue
		}
		stored, err := os.ReadFile(fine.path(from))
		if err != nil {
			return err
		}
		w.finer = zeros(w.finer, fine.chunk.product())
		if err := w.codec.decode(w.finer, stored); err != nil {
			return err
		}
		// At an odd end the last voxel counts twice, which gives the mean of those that exist.
		for z := 0; z < size[0]; z += 2 {
			for y := 0; y < size[1]; y += 2 {
				z1, y1 := min(z+1, size[0]-1), min(y+1, size[1]-1)
				a, b, c, d := fine.line(w.finer, z, y), fine.line(w.finer, z, y1), fine.line(w.finer, z1, y), fine.line(w.finer, z1, y1)
				means := coarse.line(w.chunk, (corner[0]*side+z)/2, (corner[1]*side+y)/2)[corner[2]*side/2:]
				for x := 0; x < size[2]; x += 2 {
					x1 := min(x+1, size[2]-1)
					means[x/2] = ((a[x] + b[x] + (c[x] + d[x])) + (a[x1] + b[x1] + (c[x1] + d[x1]))) / 8
				}
			}
		}
	}
	return nil
}
