package tomo

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/internal/rotation"
)

// split deals the views in use into two halves that each cover all directions, and keep their order.
func split(angles []float64, omitted []bool) (halves [2][]int) {
	var order []int
	for view, out := range omitted {
		if !out {
			order = append(order, view)
		}
	}
	bearing := func(view int) float64 { return angles[view] - 360*math.Floor(angles[view]/360) }
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(bearing(a), bearing(b)) })
	for i, view := range order {
		halves[i%2] = append(halves[i%2], view)
	}
	slices.Sort(halves[0])
	slices.Sort(halves[1])
	return halves
}

const (
	// halfRows in the middle of the frame are fitted again to each half of the views.
	halfRows = 48
	// Inside the box that is compared, the halves start under a Gaussian of this width, so that they share no detail.
	halfStartWidth = 5
)

// halfSteps is larger for few views, between which only the prior fills in, and slowly.
func (j *job) halfSteps() int {
	const least, most, perColumnAndView = 8, 40, 4
	return min(max(perColumnAndView*j.detector.Cols/len(j.angles), least), most)
}

func (j *job) halfGrid() grid {
	detector := j.detector
	detector.Rows = min(detector.Rows, halfRows)
	g := newGrid(detector, 1, extent{span: j.extent.span}, j.team)
	g.skipped = (j.detector.Rows - detector.Rows) / 2
	return g
}

// fitHalves returns a band of rows from each half of the views, on the stage and in the beam of the whole fit.
func (j *job) fitHalves(ctx context.Context, l level, whole estimate, weight float64, b box) (halves [2]Volume, err error) {
	for i, views := range split(l.angles, j.omitted) {
		t := task{start: whole, weight: weight, beam: j.beam, begin: func(f *fit) { f.blurWithin(b) }, ends: after(j.halfSteps())}
		if t.level, err = l.part(j.halfGrid(), views, &j.store); err != nil {
			return halves, err
		}
		t.start.shifts = rotation.Pick(whole.shifts, views)
		half, err := j.run(ctx, t)
		if err != nil {
			return halves, err
		}
		halves[i] = half.cropped(&j.store)
	}
	return halves, nil
}

// part returns the band of rows that a grid covers, of some views in rising order.
func (l level) part(g grid, views []int, s *store) (level, error) {
	part, err := newLevel(g, rotation.Pick(l.angles, views), l.photons, s)
	if err != nil {
		return part, err
	}
	band := func(view, k int) picture { return l.picture(view, k).band(g.skipped, g.setup.Rows) }
	expose := func(i, k int, pic picture) {
		part.expose(i, k, pic, l.views[views[i]][k].background, l.views[views[i]][k].level)
	}
	// eachBand visits the exposures that go from one member to another.
	eachBand := func(from, to int, visit func(i, k int)) {
		for i := range part.viewsOf(len(views))(to).all {
			for k := 0; k < len(l.flats) && l.viewsOf(len(l.views))(from).has(views[i]); k++ {
				visit(i, k)
			}
		}
	}
	eachBand(l.me, l.me, func(i, k int) { expose(i, k, band(views[i], k)) })
	l.trade(func(c *codec, to int) {
		eachBand(l.me, to, func(i, k int) { band(views[i], k).walk(c) })
	}, func(c *codec, from int) {
		pic := picture{data.NewFrame(g.setup.Rows, g.setup.Cols), data.NewFrame(g.setup.Rows, g.setup.Cols)}
		eachBand(from, l.me, func(i, k int) {
			pic.walk(c)
			expose(i, k, pic)
		})
	})
	for k, stations := range l.flats {
		for _, s := range stations {
			flat := l.unpacked(s.light)
			at := s.at * float64(len(views)) / float64(len(l.views))
			part.flats[k] = append(part.flats[k], station{at, s.count, part.packed(picture{flat, flat}.band(g.skipped, g.setup.Rows).light)})
		}
	}
	part.complete()
	return part, nil
}

// blurWithin replaces a fit's volume by its Gaussian blur within a box of the frame's slices, and gradually beside that.
func (f *fit) blurWithin(b box) {
	edge := (f.side - f.shown) / 2
	inside := func(i, first int) float32 {
		return min(max(float32(min(i-edge-first, first+b.side-1-i+edge))/halfStartWidth+1, 0), 1)
	}
	across := make([]float32, f.side)
	for x := range across {
		across[x] = inside(x, b.left)
	}
	// The least factor keeps the products from being denormal.
	bell := func(symbol float32) float32 {
		return max(float32(math.Exp(-halfStartWidth*halfStartWidth/2.0*float64(symbol))), 1e-9)
	}
	volume, bells := f.stack(f.x), make([]float32, f.plane())
	for i, symbol := range f.bound.across {
		bells[i] = bell(symbol)
	}
	f.bound.apply(f.spare, func(_, row int, slice []float32) { copy(slice, volume(row)) }, func(_, row, first int, modes []float32) {
		kernel.Multiply(modes, modes, bells[first:])
		kernel.Combine(modes, modes, modes, bell(f.bound.along[row]), 0)
	}, func(_, row int, blurred []float32) {
		for y := range f.side {
			change, line := f.line(blurred, y), f.line(volume(row), y)
			kernel.Combine(change, change, line, 1, -1)
			kernel.Multiply(change, change, across)
			kernel.Combine(line, line, change, 1, inside(y, b.top))
		}
	})
}
