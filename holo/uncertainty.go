package holo

import (
	"context"
	"math"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/holo/internal/air"
	"github.com/phaseret/phaseret/holo/internal/grid"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/internal/numeric/vec"
)

// lowWidth is the width, in sides of the frame, of the Gaussian that leaves the low frequencies.
const lowWidth = 1.0 / 32

func lowSpread(phase data.Frame) float64 {
	return spread(grid.Blur(phase, lowWidth*math.Sqrt(float64(len(phase.Pix)))))
}

// spread returns the standard deviation of a frame.
func spread(frame data.Frame) float64 {
	sum := 0.0
	for _, x := range frame.Pix {
		sum += float64(x)
	}
	n := float64(len(frame.Pix))
	return math.Sqrt(max(0, vec.New[float32](1).Dot(frame.Pix, frame.Pix)/n-sum*sum/(n*n)))
}

func difference(a, b data.Frame) data.Frame {
	d := data.NewFrame(a.Rows, a.Cols)
	kernel.Combine(d.Pix, a.Pix, b.Pix, 1, -1)
	return d
}

// weigh fits the coarsest level again with the other assumption on the padding,
// and on where the illumination is known, to see how far the low frequencies move.
func (j *job) weigh(ctx context.Context, t track) (track, error) {
	const steps = 10
	if t.isCompact() {
		t.first = t.phase() // neither assumption matters
		return t, nil
	}
	r, start, within := t.prior.recipe, t.on(t.view.grid, 1), t.scene.air
	if r.continued = mayGoOn; !t.specimen.hasAir {
		r.continued, start.x = goesOn, t.blank()
	}
	if t.scene.shading != nil {
		r.weight, r.sparsity, r.stride, within = t.specimen.weight, r.sparsity*t.specimen.bulk, 1, air.Mask{}
	}
	l := j.coarsest().under(t.scene.shading)
	v, err := l.view()
	if err != nil {
		return t, err
	}
	operator, _ := v.operator(t.scene.shading, within)
	other, err := j.fit(v, operator, start, r, j.pins(l, t.scene))
	if err == nil {
		err = j.hold(ctx, other, steps)
	}
	if err != nil {
		return t, err
	}
	t.sway = lowSpread(difference(other.phase(), t.phase()))
	if own := lowSpread(t.phase()); !t.specimen.hasAir && own > 0 {
		// A texture goes on beyond the frame as far as it has large features of its own.
		const caution = 2
		share := own * own / (own*own + caution*t.sway*t.sway)
		t.ops.Combine(t.x, 1-share, t.x, share, other.x)
	}
	t.first = t.phase()
	return t, nil
}

// movement returns how far the low frequencies have moved with the prior, and from the coarsest level to the last.
func (j *job) movement(coarse data.Frame, s solution) float64 {
	// The finer levels mend part of what they move, the more with an empty beam. With
	// neither that nor a second distance, half of the low frequencies are the prior's guess.
	const unmendedWithAir, unmendedWithout, guessed = 0.5, 0.8, 0.5
	unmended := unmendedWithAir
	if s.scene.air.Share() == 0 {
		unmended = unmendedWithout
	}
	drift, detector := math.Hypot(s.sway, unmended*lowSpread(difference(coarse, s.first))), j.levels[0].setup
	if s.scene.air.Share() == 0 && len(detector.Numbers) == 1 && detector.BetaDelta == 0 {
		return max(drift, guessed*lowSpread(coarse))
	}
	return drift
}

// limits are root mean squares of the phase that no method could recover.
type limits struct {
	// noise is the error of a Wiener filter, and lowNoise its part at the low frequencies.
	noise, lowNoise float64
	// unseen scatters its intensity past the detector.
	unseen float64
}

// limitsOf goes by the specimen's power in each octave. Beyond the coarsest
// level that halves from one to the next, as it does for edges.
func (j *job) limitsOf(coarse data.Frame, r *Result) limits {
	const (
		// The coarsest level is trusted up to this frequency, in cycles per its pixel.
		trusted = 0.36
		// Noise spreads over the specimen alone, but over this share of the frame at least.
		leastFill = 0.1
	)
	detector, bin := j.levels[0].setup, float64(j.coarsest().measured.bin)
	width, powers := side(detector), octavePowers(coarse)
	var l limits
	power := 0.0
	for octave := 0; math.Exp2(float64(octave)+0.5) <= width; octave++ {
		frequency := math.Exp2(float64(octave)+0.5) / (2 * width)
		if power /= 2; frequency*bin <= trusted {
			power = powers[octave]
		}
		information, reach := 0.0, 0.0
		for _, n := range detector.Numbers {
			// Beyond the first zero, sin²χ is ½ on average.
			contrast := 2 * transfer(detector, min(n.Chi(frequency, 0), math.Sqrt2/2)) * detector.Sharpness(frequency, 0)
			information, reach = information+contrast*contrast*r.Photons, max(reach, math.Sqrt(n.X*n.Y)*width)
		}
		modes := 3 * math.Pi / 4 * math.Pow(4, float64(octave))
		noise := max(leastFill, 1-r.EmptyShare) * modes / (width * width * information)
		wiener := 1 / (1/power + 1/noise)
		if l.noise += wiener; 2*math.Pi*frequency*lowWidth*width < 1 {
			l.lowNoise += wiener
		}
		l.unseen += power * min(1, frequency/reach)
	}
	return limits{math.Sqrt(l.noise), math.Sqrt(l.lowNoise), math.Sqrt(l.unseen)}
}

// octavePowers splits the variance of a frame. The first octave starts at half a cycle per side.
func octavePowers(frame data.Frame) (powers [32]float64) {
	width := math.Sqrt(float64(len(frame.Pix)))
	for i, x := range grid.NewCosine(frame.Rows, frame.Cols).Forward(frame).Pix {
		if halfCycles := width * math.Hypot(float64(i/frame.Cols)/float64(frame.Rows), float64(i%frame.Cols)/float64(frame.Cols)); i > 0 {
			powers[max(0, math.Ilogb(halfCycles*(1+1e-6)))] += float64(x*x) / (width * width)
		}
	}
	return powers
}
