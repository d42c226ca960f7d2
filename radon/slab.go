package radon

import (
	"github.com/phaseret/phaseret/internal/numeric/fft"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
)

// slabRows go through together, one in each lane of the real and of the imaginary part. One weight then serves them all.
const slabRows = fft.Element

// A slab is some neighbouring rows.
type slab struct{ first, rows int }

func slabs(rows int) int { return (rows + slabRows - 1) / slabRows }

// A worker has the memory for one slab.
type worker struct {
	*Projector
	// spectrum is the grid, band one line of each row of a slab, and strip the same transposed.
	spectrum, band, strip []float32
	bandWidth             int
}

func (p *Projector) newWorker() *worker {
	width := max(p.size, p.setup.Width)
	return &worker{p, kernel.Alloc((p.size + taps - 1) * p.pitch()), kernel.Alloc(slabRows * width), kernel.Alloc(slabRows * width), width}
}

type element = [fft.Element]float32

func at(x []float32, index int) *element { return (*element)(x[index*fft.Element:]) }

func (w *worker) row(index int) []float32  { return w.band[index*w.bandWidth:][:w.bandWidth] }
func (w *worker) line(index int) []float32 { return w.spectrum[index*w.pitch():][:w.pitch()] }

// transpose moves some columns from the band to the strip, or back.
func (w *worker) transpose(columns int, back bool) {
	for part := range 2 {
		strip := kernel.Tiles{Data: w.strip[part*fft.Lanes:], Stride: fft.Element, Step: fft.Lanes * fft.Element}
		band := kernel.Tiles{Data: w.band[part*fft.Lanes*w.bandWidth:], Stride: w.bandWidth, Step: fft.Lanes}
		if back {
			strip, band = band, strip
		}
		kernel.Transpose(strip, band, columns/fft.Lanes)
	}
}

// A run pairs voxels of a slice's side with their place on the grid, which has the middle at its origin.
type run struct{ voxel, place, length int }

func (w *worker) runs() [2]run {
	half := w.setup.Side / 2
	return [2]run{{0, w.size - half, half}, {half, 0, w.setup.Side - half}}
}

// ends pairs each place that repeats an end of the grid with the place that it repeats.
func (w *worker) ends() [taps - 1][2]int {
	return [...][2]int{{0, w.size}, {w.size + 1, 1}, {w.size + 2, 2}}
}

func (w *worker) toSpectrum(s slab, volume []float32) {
	side := w.setup.Side
	clear(w.band)
	for y := range side {
		for r := range s.rows {
			voxels := volume[((s.first+r)*side+y)*side:]
			for _, run := range w.runs() {
				kernel.Multiply(w.row(r)[run.place:][:run.length], voxels[run.voxel:], w.taper[run.voxel:])
			}
		}
		w.transpose(w.size, false)
		strip := w.strip[:w.size*fft.Element]
		kernel.Combine(strip, strip, strip, w.taper[y], 0)
		w.grid.Forward(strip)
		for position := range w.size {
			*at(w.line(w.place(w.grid.Frequency(position))), y) = *at(strip, position)
		}
	}
	for k := range w.size {
		line := w.line(w.place(k - w.size/2))
		clear(w.strip[:w.size*fft.Element])
		for _, run := range w.runs() {
			copy(w.strip[run.place*fft.Element:], line[run.voxel*fft.Element:][:run.length*fft.Element])
		}
		w.grid.Forward(w.strip)
		for position := range w.size {
			*at(line, w.place(w.grid.Frequency(position))) = *at(w.strip, position)
		}
		for _, end := range w.ends() {
			*at(line, end[0]) = *at(line, end[1])
		}
	}
	for _, end := range w.ends() {
		copy(w.line(end[0]), w.line(end[1]))
	}
}

// fromSpectrum adds the adjoint of toSpectrum to the volume.
func (w *worker) fromSpectrum(s slab, volume []float32) {
	side := w.setup.Side
	for _, end := range w.ends() {
		kernel.Combine(w.line(end[1]), w.line(end[1]), w.line(end[0]), 1, 1)
	}
	for k := range w.size {
		line := w.line(w.place(k - w.size/2))
		for _, end := range w.ends() {
			kernel.Combine(at(line, end[1])[:], at(line, end[1])[:], at(line, end[0])[:], 1, 1)
		}
		for position := range w.size {
			*at(w.strip, position) = *at(line, w.place(w.grid.Frequency(position)))
		}
		w.grid.Inverse(w.strip)
		for _, run := range w.runs() {
			copy(line[run.voxel*fft.Element:], w.strip[run.place*fft.Element:][:run.length*fft.Element])
		}
	}
	for y := range side {
		for position := range w.size {
			*at(w.strip, position) = *at(w.line(w.place(w.grid.Frequency(position))), y)
		}
		w.grid.Inverse(w.strip)
		w.transpose(w.size, true)
		for r := range s.rows {
			for _, run := range w.runs() {
				part, voxels := w.row(r)[run.place:][:run.length], volume[((s.first+r)*side+y)*side+run.voxel:][:run.length]
				kernel.Multiply(part, part, w.taper[run.voxel:])
				kernel.Combine(voxels, voxels, part, 1, w.taper[y])
			}
		}
	}
}

type griddingKernel func(strip, line0, line1, line2, line3 []float32, at []int32, weights []float32, n int)

func (w *worker) grid4x4(apply griddingKernel, view int) {
	width, pitch := w.setup.Width, w.pitch()
	apply(w.strip, w.spectrum, w.spectrum[pitch:], w.spectrum[2*pitch:], w.spectrum[3*pitch:],
		w.samples.at[view*width:], w.samples.weights[view*width*sampleWeights:], width)
}

func (w *worker) pixels(projections []float32, view, row int) []float32 {
	return projections[(view*w.setup.Rows+row)*w.setup.Width:][:w.setup.Width]
}

func (w *worker) toViews(s slab, projections []float32) {
	for view := range w.setup.Angles {
		w.grid4x4(kernel.Interpolate, view)
		w.view.Inverse(w.strip)
		w.transpose(w.setup.Width, true)
		for r := range s.rows {
			copy(w.pixels(projections, view, s.first+r), w.row(r))
		}
	}
}

// fromViews is the adjoint of toViews.
func (w *worker) fromViews(s slab, projections []float32) {
	clear(w.spectrum)
	clear(w.band)
	for view := range w.setup.Angles {
		for r := range s.rows {
			copy(w.row(r), w.pixels(projections, view, s.first+r))
		}
		w.transpose(w.setup.Width, false)
		w.view.Forward(w.strip)
		w.grid4x4(kernel.Spread, view)
	}
}
