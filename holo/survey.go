package holo

import (
	"context"
	"math"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/holo/internal/air"
)

// A scene is what a first look at the coarsest level shows.
type scene struct {
	shading shading
	// linear is the linear phase, and picture the same with all that the data
	// allow made flat. Both may lack much of the specimen's low spatial frequencies.
	linear, picture data.Frame
	air             air.Mask
	// empty reports that the holograms hold nothing but noise.
	empty bool
	// deviance is that of the picture.
	deviance float64
}

func (j *job) coarsest() level { return j.levels[len(j.levels)-1] }

// survey finds the empty beam and the illumination, and settles the coarsest level.
func (j *job) survey(ctx context.Context) (track, error) {
	light := j.settings.Light
	found, err := j.look(ctx, nil)
	if err != nil {
		return track{}, err
	}
	even, err := j.begin(ctx, found, j.settings.Sign)
	if err != nil || light == EvenLight || light == AutoLight && j.settings.Absorption {
		return even, err
	}
	size := j.unevenness(even)
	if size == 0 && light == AutoLight {
		return even, nil
	}
	uneven, err := j.surveyUneven(ctx, found, size)
	if err != nil {
		return even, err
	}
	if light == SmoothLight || j.prefers(uneven, even) {
		uneven.even = found
		return uneven, nil
	}
	return even, nil
}

// surveyUneven looks again with the illumination free everywhere, which leaves
// only the specimen's edges, and then fits it to the empty beam between them.
func (j *job) surveyUneven(ctx context.Context, even scene, size float64) (track, error) {
	// Under a greater unevenness, a plateau of the first look may have been a false one.
	const mild = 0.02
	l, flat := j.coarsest(), newShading(j.levels[0].setup, mostSpans)
	v, err := l.view()
	if err != nil {
		return track{}, err
	}
	bare, _ := v.fitShading(flat, air.Everywhere(l.setup.Rows, l.setup.Cols), v.blank())
	found, err := j.look(ctx, bare)
	if err != nil {
		return track{}, err
	}
	if size < mild && even.air.Share() >= scant {
		found.air = even.air.Or(found.air.Touching(even.air))
	}
	if found.air.Share() > 0 {
		start := v.continued(anchored(found.picture, found.air, j.settings.interval()))
		found.shading, _ = v.fitShading(flat, found.air, start.x)
		found.linear = l.under(found.shading).linearPhase()
	}
	return j.begin(ctx, found, j.settings.Sign)
}

// prefers reports whether an uneven illumination is the better account.
func (j *job) prefers(uneven, even track) bool {
	const worse, ample = 1.25, 0.5
	switch {
	case uneven.measured.strength > strongContrast && uneven.scene.air.Share() < ample:
		// A thick specimen throws intensity far sideways.
		return false
	case even.scene.air.Share() >= scant:
		return uneven.deviance() < worse*max(1, even.deviance())
	case uneven.scene.air.Share() >= scant:
		return true
	}
	// The specimen fills the frame. Only if it absorbs can it be so uneven itself.
	return even.setup.BetaDelta == 0
}

const (
	// An empty beam of less than this share of the frame says little of the illumination.
	scant = 0.1
	// mostSpans bounds the freedom of a fitted illumination, along each side.
	mostSpans = 8
)

// unevenness returns the size of the smooth residual in the empty beam, or 0 if
// that is negligible. With too little empty beam, it takes the single cubic
// that best explains the holograms.
func (j *job) unevenness(even track) float64 {
	const (
		// The prior's bias alone leaves this unevenness.
		bias = 0.002
		// Binned fringes leave the first share of the contrast, and those that the frame cuts off the second.
		binned, cutOff = 0.015, 0.05
		// What is left beside a thick specimen is mostly not smooth.
		leastShare = 0.25
	)
	v, detector := even.view, j.levels[0].setup
	defer even.newton.Refresh()
	if even.scene.air.Share() < scant {
		_, u := v.fitShading(newShading(detector, 1), air.Everywhere(v.setup.Rows, v.setup.Cols), v.blank())
		return u.above(max(bias, cutOff*v.measured.strength), 0)
	}
	// An empty beam that is evenly too bright is the specimen's doing.
	excess := max(0, even.beamExcess())
	_, u := v.fitShading(newShading(detector, mostSpans), even.scene.air, even.x)
	left := max(0, 1-excess*excess/(u.size*u.size))
	u.size, u.share = u.size*math.Sqrt(left), u.share*left
	return u.above(max(bias, binned*v.measured.strength), leastShare)
}

func (j *job) look(ctx context.Context, s shading) (scene, error) {
	// Noise alone exceeds its mean deviance by this many standard deviations once in a million frames.
	const steps, chance = 10, 5
	l := j.coarsest().under(s)
	found := scene{shading: s, linear: l.linearPhase()}
	v, err := l.view()
	if err != nil {
		return found, err
	}
	// The second is the mean deviance of Poisson counts, to first order.
	pixels, noise := v.ops.Dot(v.seen, v.seen), 1+1/(6*l.measured.levels[0])
	found.empty = v.deviance(v.predict(v.blank())) < noise+chance*math.Sqrt(2/pixels)
	operator, shade := v.operator(s, air.Mask{})
	f, err := j.fit(v, operator, v.continued(found.linear), l.surveyRecipe(defaultWeight(j.levels[0].setup)), nil)
	if err != nil {
		return found, err
	}
	err = j.hold(ctx, f, steps)
	found.picture, found.shading, found.deviance = f.phase(), shade(), f.deviance()
	found.air = j.emptyBeam(found.picture, j.settings.Sign)
	if found.empty && found.air.Share() == 0 && j.settings.EmptyBeam == AutoEdges && j.support.Pix == nil {
		found.air = air.Everywhere(l.setup.Rows, l.setup.Cols)
	}
	return found, err
}

// resurvey repeats the end of the survey on a variant of the coarsest level, under the same prior.
func (j *job) resurvey(ctx context.Context, variant level, picture data.Frame) (*fit, error) {
	const steps = 4
	v, err := variant.view()
	if err != nil {
		return nil, err
	}
	prior := level{variant.measured, j.coarsest().setup}.surveyRecipe(defaultWeight(j.levels[0].setup))
	f, err := j.fit(v, v, v.continued(picture), prior, nil)
	if err != nil {
		return nil, err
	}
	return f, j.hold(ctx, f, steps)
}

// emptyBeam takes a phase on the coarsest level. What the user has said overrides it.
func (j *job) emptyBeam(phase data.Frame, sign Sign) air.Mask {
	found := air.Find(scaled(phase, sign.factor()))
	if sign == AnySign {
		if above := air.Find(scaled(phase, -1)); above.Share() > found.Share() {
			found = above
		}
	}
	told := air.Nowhere(phase.Rows, phase.Cols)
	switch edges := j.settings.EmptyBeam; {
	case j.support.Pix != nil:
		told = air.Outside(j.support, j.coarsest().measured.bin)
	case edges != AutoEdges:
		told = air.Strips(phase.Rows, phase.Cols, edges.each())
	}
	if told.Share() == 0 && j.settings.EmptyBeam != NoEdge {
		return found
	}
	return told.Or(found.Touching(told))
}
