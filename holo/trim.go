package holo

import (
	"github.com/phaseret/phaseret/internal/numeric/fft"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/internal/numeric/vec"
)

// trimmed returns the level on a smaller grid, if the holograms can spare it. It is for
// a specimen in empty beam: a texture beyond the frame sends in fringes from any distance.
func (l level) trimmed() level {
	const (
		// Of the fringes that travel this share of the frame, two thirds miss the detector.
		// Nearer ones must stay even if they are far below the noise: the prior finds edges in them.
		reach = 0.68
		// Fringes of up to this power, over that of the noise, leave the deviance acceptable.
		faint = 1.25
	)
	short := l
	short.setup.Reach = reach
	for k := range l.setup.Numbers {
		if l.powerBeyond(short, k) > faint {
			return l
		}
	}
	return short
}

// A passband is the highest frequency along each axis, in cycles per pixel.
type passband struct{ down, across float64 }

// passband returns what the padding has room for. The frequency ν travels ν/F pixels.
func (l level) passband(distance int) passband {
	g, n := l.grid(), l.setup.Numbers[distance]
	return passband{min(0.5, n.Y*float64(g.Down.Padded-g.Down.Frame)), min(0.5, n.X*float64(g.Across.Padded-g.Across.Frame))}
}

func (p passband) holds(down, across float64) bool { return down <= p.down && across <= p.across }

// powerBeyond returns the power of the fringes that a level with less padding
// would drop, over that of the noise at their frequencies.
func (l level) powerBeyond(short level, distance int) float64 {
	whole, kept := l.passband(distance), short.passband(distance)
	if kept == whole {
		return 0
	}
	rows, cols := fft.Size(l.setup.Rows), fft.Size(l.setup.Cols)
	contrast, image := l.measured.contrast(distance), kernel.Alloc(rows*cols)
	for row := range l.setup.Rows {
		copy(image[row*cols:], contrast[row*l.setup.Cols:][:l.setup.Cols])
	}
	plan := fft.NewReal(rows, cols, l.setup.Threads)
	plan.Filter(image, image, plan.NewSymbol(func(ky, kx int) float64 {
		if down, across := float64(ky)/float64(rows), float64(kx)/float64(cols); whole.holds(down, across) && !kept.holds(down, across) {
			return 1
		}
		return 0
	}))
	share, light := 4*(whole.down*whole.across-kept.down*kept.across), l.measured.levels[distance]
	noise := share * float64(len(contrast)) * (light + l.measured.backgrounds[distance]) / (light * light)
	return vec.New[float32](l.setup.Threads).Dot(image, image)/noise - 1
}
