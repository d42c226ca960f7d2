package phantom

import "github.com/phaseret/phaseret/data"

// oversampling is the number of fine samples along a detector pixel's side.
const oversampling = 2

// axis is one direction of the fine grid: the samples that the detector sees,
// and a margin on either side of them.
type axis struct {
	seen, margin int
	// waveFade is the width over which the scattered wave fades at the scene's border, or 0.
	waveFade float64
}

func (a axis) length() int { return a.seen + 2*a.margin }

// position returns how far sample i is from the frame's centre, in samples.
func (a axis) position(i int) float64 { return float64(i) - float64(a.length()-1)/2 }

// span returns the samples, from first up to end, within reach of a position.
func (a axis) span(position, reach float64) (first, end int) {
	centre := position - a.position(0)
	return max(0, int(centre-reach)), min(a.length(), int(centre+reach)+2)
}

// scene is an object's phase on the fine grid. Beyond it the beam is empty.
type scene struct {
	rows, cols axis
	phase      data.Frame
}

func newScene(rows, cols axis) scene {
	return scene{rows: rows, cols: cols, phase: data.NewFrame(rows.length(), cols.length())}
}

// point is a position in fine samples, with y running down.
type point struct{ x, y float64 }

// apply replaces the phase within reach of centre. change is given the
// position relative to centre, and the phase so far.
func (s scene) apply(centre point, reach float64, change func(p point, phase float64) float64) {
	top, bottom := s.rows.span(centre.y, reach)
	left, right := s.cols.span(centre.x, reach)
	for row := top; row < bottom; row++ {
		line := s.phase.Row(row)
		for col := left; col < right; col++ {
			p := point{s.cols.position(col) - centre.x, s.rows.position(row) - centre.y}
			line[col] = float32(change(p, float64(line[col])))
		}
	}
}

// add lays a shape, which is 0 beyond reach of its centre, over what is there.
func (s scene) add(centre point, reach float64, shape func(point) float64) {
	s.apply(centre, reach, func(p point, phase float64) float64 { return phase + shape(p) })
}

// multiply weights the whole scene.
func (s scene) multiply(weight func(point) float64) {
	s.apply(point{}, s.extent(), func(p point, phase float64) float64 { return phase * weight(p) })
}

func (s scene) scale(factor float64) { s.multiply(func(point) float64 { return factor }) }

func (s scene) shorterSide() float64 { return float64(min(s.rows.seen, s.cols.seen)) }

// extent is a reach that covers the scene from any point in it.
func (s scene) extent() float64 { return float64(max(s.rows.length(), s.cols.length())) }

// binned returns the phase on the detector's pixels.
func (s scene) binned() data.Frame {
	return s.bin(func(row, col int) float64 { return float64(s.phase.Row(s.rows.margin + row)[s.cols.margin+col]) })
}

// bin averages over each detector pixel. Rows and columns are those of the fine
// grid, counted from the detector's corner.
func (s scene) bin(value func(row, col int) float64) data.Frame {
	const samples = oversampling * oversampling
	frame := data.NewFrame(s.rows.seen/oversampling, s.cols.seen/oversampling)
	for i := range frame.Pix {
		top, left, sum := i/frame.Cols*oversampling, i%frame.Cols*oversampling, 0.0
		for k := range samples {
			sum += value(top+k/oversampling, left+k%oversampling)
		}
		frame.Pix[i] = float32(sum / samples)
	}
	return frame
}
