package radon

import (
	"slices"

	"github.com/phaseret/phaseret/internal/numeric/fft"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
)

// slabRows go through together, one in each lane of the real and of the imaginary part. One weight then serves them all.
const slabRows = fft.Element

// A slab is some neighbouring rows.
type slab struct{ first, rows int }

func slabs(rows int) int { return (rows + slabRows - 1) / slabRows }

// A worker has the memory for one slab. The grid is never whole: its lines pass through a
// ring that stays in cache, and meet there the samples that they touch.
type worker struct {
	*Projector
	// half is the slab transformed along x, with a line for each frequency, and spectra are those of the views.
	half, spectra []float32
	ring          [taps][]float32
	// band is one line of each row of a slab, and strip is what is being transformed.
	band, strip []float32
	bandWidth   int
	// inHalf and inRing are the offsets of each position of a transform, and voxels counts elements.
	inHalf, inRing, voxels []int32
	// inStrip is where each slot of a group lies in the transforms of its views.
	inStrip []int32
	ones    []float32
}

func (p *Projector) newWorker() *worker {
	side, longest := p.setup.Side, max(fft.Strips(p.setup.Side)*fft.Lanes, p.setup.Width)
	w := &worker{Projector: p, bandWidth: longest | fft.Lanes, ones: slices.Repeat([]float32{1}, max(p.size, groupViews*p.setup.Width))}
	w.half, w.spectra = kernel.Alloc(p.places()*w.pitch()), kernel.Alloc((len(p.setup.Angles)+groupViews-1)/groupViews*p.groupPitch()*fft.Element)
	w.band, w.strip = kernel.Alloc(slabRows*w.bandWidth), kernel.Alloc(max(p.size, p.groupPitch()+groupViews)*fft.Element)
	// The gaps put the lines, and their windows, into different cache sets.
	pitch := (p.size+31)/32*32 + 2*taps
	ring := kernel.Alloc(taps * pitch * fft.Element)
	for i := range w.ring {
		w.ring[i] = ring[i*pitch*fft.Element:][:p.places()*fft.Element]
	}
	for position := range p.size {
		place := p.place(p.grid.Frequency(position))
		w.inHalf, w.inRing = append(w.inHalf, int32(place*w.pitch())), append(w.inRing, int32(place*fft.Element))
	}
	w.inStrip = make([]int32, groupViews*p.setup.Width)
	for view := range groupViews {
		for position := range p.setup.Width {
			w.inStrip[p.slot(view, p.view.Frequency(position))] = int32((view*(p.setup.Width+1) + position) * fft.Element)
		}
	}
	for voxel := range side {
		w.voxels = append(w.voxels, int32(voxel*fft.Element))
	}
	return w
}

func at(x []float32, index int) []float32 { return x[index*fft.Element:][:fft.Element] }

// pitch is odd, in elements, so that a column of half falls into all cache sets.
func (w *worker) pitch() int               { return (w.setup.Side | 1) * fft.Element }
func (w *worker) line(index int) []float32 { return w.half[index*w.pitch():][:w.pitch()] }
func (w *worker) row(index int) []float32  { return w.band[index*w.bandWidth:][:w.bandWidth] }

// pick fills the strip from some offsets, and put empties it to them.
func (w *worker) pick(src []float32, offsets []int32) {
	kernel.Pick(w.strip, src, src[fft.Lanes:], offsets, w.ones, len(offsets))
}

func (w *worker) put(dst []float32, offsets []int32) {
	kernel.Place(dst, dst[fft.Lanes:], offsets, w.strip, w.ones, len(offsets))
}

// transpose moves some columns from the band to a strip, or back.
func (w *worker) transpose(elements []float32, columns int, back bool) {
	for part := range 2 {
		strip := kernel.Tiles{Data: elements[part*fft.Lanes:], Stride: fft.Element, Step: fft.Lanes * fft.Element}
		band := kernel.Tiles{Data: w.band[part*fft.Lanes*w.bandWidth:], Stride: w.bandWidth, Step: fft.Lanes}
		if back {
			strip, band = band, strip
		}
		kernel.Transpose(strip, band, fft.Strips(columns))
	}
}

// pad tapers a line of voxels into the strip, with its middle at the origin and zeros beyond its ends.
func (w *worker) pad(line []float32) {
	side, left := w.setup.Side, w.setup.Side/2
	kernel.Pick(w.strip[(w.size-left)*fft.Element:], line, line[fft.Lanes:], w.voxels, w.taper, left)
	kernel.Pick(w.strip, line, line[fft.Lanes:], w.voxels[left:], w.taper[left:], side-left)
	clear(w.strip[(side-left)*fft.Element : (w.size-left)*fft.Element])
}

// crop is the adjoint of pad.
func (w *worker) crop(line []float32) {
	side, left := w.setup.Side, w.setup.Side/2
	kernel.Place(line, line[fft.Lanes:], w.voxels, w.strip[(w.size-left)*fft.Element:], w.taper, left)
	kernel.Place(line, line[fft.Lanes:], w.voxels[left:], w.strip, w.taper[left:], side-left)
}

// ends pairs each place that repeats an end of the grid with the place that it repeats.
func (w *worker) ends() [taps - 1][2]int {
	return [...][2]int{{0, w.size}, {w.size + 1, 1}, {w.size + 2, 2}}
}

func add(dst, x []float32) { kernel.Combine(dst, dst, x, 1, 1) }

func (w *worker) voxelLine(volume []float32, row, y int) []float32 {
	return volume[(row*w.setup.Side+y)*w.setup.Side:][:w.setup.Side]
}

// fromVolume sets half.
func (w *worker) fromVolume(s slab, volume []float32) {
	clear(w.band)
	for y := range w.setup.Side {
		for r := range s.rows {
			copy(w.row(r), w.voxelLine(volume, s.first+r, y))
		}
		w.transpose(w.ring[0], w.setup.Side, false)
		w.pad(w.ring[0])
		w.grid.Forward(w.strip)
		w.put(w.half[y*fft.Element:], w.inHalf)
	}
	for _, end := range w.ends() {
		copy(w.line(end[0]), w.line(end[1]))
	}
}

// toVolume stores the adjoint of fromVolume.
func (w *worker) toVolume(s slab, volume []float32, store func(dst, line []float32)) {
	for _, end := range w.ends() {
		add(w.line(end[1]), w.line(end[0]))
	}
	for y := range w.setup.Side {
		w.pick(w.half[y*fft.Element:], w.inHalf)
		w.grid.Inverse(w.strip)
		w.crop(w.ring[0])
		w.transpose(w.ring[0], w.setup.Side, true)
		for r := range s.rows {
			store(w.voxelLine(volume, s.first+r, y), w.row(r))
		}
	}
}

type griddingKernel func(samples []float32, slots, ahead []int32, line0, line1, line2, line3 []float32, at []int32, weights []float32, n int)

// grid4x4 treats the samples whose windows start on a line.
func (w *worker) grid4x4(apply griddingKernel, line int) {
	first, end := w.samples.starts[line], w.samples.starts[line+1]
	apply(w.spectra, w.samples.slots[first:], w.samples.slots[first+lookAhead:],
		w.ring[line%taps], w.ring[(line+1)%taps], w.ring[(line+2)%taps], w.ring[(line+3)%taps],
		w.samples.at[first:], w.samples.weights[first*sampleWeights:], end-first)
}

// interpolate sets spectra from half.
func (w *worker) interpolate() {
	for index := range w.places() {
		line := w.ring[index%taps]
		w.pad(w.line(index))
		w.grid.Forward(w.strip)
		w.put(line, w.inRing)
		for _, end := range w.ends() {
			copy(at(line, end[0]), at(line, end[1]))
		}
		if index >= taps-1 {
			w.grid4x4(kernel.Interpolate, index-(taps-1))
		}
	}
}

// spread is the adjoint of interpolate.
func (w *worker) spread() {
	for _, line := range w.ring {
		clear(line)
	}
	for index := range w.places() {
		w.grid4x4(kernel.Spread, index)
		line := w.ring[index%taps]
		for _, end := range w.ends() {
			add(at(line, end[1]), at(line, end[0]))
		}
		w.pick(line, w.inRing)
		clear(line)
		w.grid.Inverse(w.strip)
		w.crop(w.line(index))
	}
}

func (w *worker) pixels(projections []float32, view, row int) []float32 {
	return projections[(view*w.setup.Rows+row)*w.setup.Width:][:w.setup.Width]
}

// group returns the samples of a view's group, and viewStrip the part of the strip in which the view is transformed.
func (w *worker) group(view int) []float32 {
	return w.spectra[view/groupViews*w.groupPitch()*fft.Element:]
}

func (w *worker) viewStrip(view int) []float32 {
	return w.strip[view%groupViews*(w.setup.Width+1)*fft.Element:]
}

func (w *worker) toViews(s slab, projections []float32) {
	for view := range w.setup.Angles {
		if view%groupViews == 0 {
			kernel.Place(w.strip, w.strip[fft.Lanes:], w.inStrip, w.group(view), w.ones, len(w.inStrip))
		}
		w.view.Inverse(w.viewStrip(view))
		w.transpose(w.viewStrip(view), w.setup.Width, true)
		for r := range s.rows {
			copy(w.pixels(projections, view, s.first+r), w.row(r))
		}
	}
}

// fromViews is the adjoint of toViews.
func (w *worker) fromViews(s slab, projections []float32) {
	clear(w.band)
	for view := range w.setup.Angles {
		for r := range s.rows {
			copy(w.row(r), w.pixels(projections, view, s.first+r))
		}
		w.transpose(w.viewStrip(view), w.setup.Width, false)
		w.view.Forward(w.viewStrip(view))
		if (view+1)%groupViews == 0 || view+1 == len(w.setup.Angles) {
			kernel.Pick(w.group(view), w.strip, w.strip[fft.Lanes:], w.inStrip, w.ones, len(w.inStrip))
		}
	}
}
