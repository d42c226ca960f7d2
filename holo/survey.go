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
	// deviance and cost are those of the picture, and ratio the β/δ under which it was made.
	deviance, cost, ratio float64
}

func (j *job) coarsest() level { return j.levels[len(j.levels)-1] }

// lookUnderSmoothLight looks with the illumination free everywhere, which leaves
// only the specimen's edges, and then fits it to the empty beam between them.
// even is the trial under an even light, if there was one.
func (j *job) lookUnderSmoothLight(ctx context.Context, even *trial) (scene, error) {
	// Under a greater unevenness, a plateau of the first look may have been a false one.
	const mild = 0.02
	l, flat := j.coarsest(), newShading(j.levels[0].setup, mostSpans)
	v, err := l.view()
	if err != nil {
		return scene{}, err
	}
	bare, _ := v.fitShading(flat, air.Everywhere(l.setup.Rows, l.setup.Cols), v.blank())
	found, err := j.look(ctx, bare)
	if err != nil {
		return scene{}, err
	}
	if even != nil && even.scene.air.Share() >= scant && even.unevenness() < mild {
		found.air = even.scene.air.Or(found.air.Touching(even.scene.air))
	}
	if found.air.Share() > 0 {
		start := v.continued(anchored(found.picture, found.air, j.settings.interval()))
		found.shading, _ = v.fitShading(flat, found.air, start.x)
		found.linear = l.under(found.shading).linearPhase()
	}
	return found, nil
}

const (
	// An empty beam of less than this share of the frame says little of the illumination.
	scant = 0.1
	// mostSpans bounds the freedom of a fitted illumination, along each side.
	mostSpans = 8
)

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
	f, err := j.fit(v, operator, v.continued(found.linear), j.surveyRecipe(l), nil)
	if err != nil {
		return found, err
	}
	err = j.hold(ctx, f, steps)
	found.picture, found.shading, found.deviance = f.phase(), shade(), f.deviance()
	found.cost, found.ratio = f.cost(1), l.setup.BetaDelta
	found.air = j.emptyBeam(found.picture, j.settings.Sign)
	if found.empty && found.air.Share() == 0 && j.settings.EmptyBeam == AutoEdges && j.support.Pix == nil {
		found.air = air.Everywhere(l.setup.Rows, l.setup.Cols)
	}
	return found, err
}

// lookAgain repeats the end of a first look on a variant of the coarsest level, under the same prior.
func (j *job) lookAgain(ctx context.Context, variant level, picture data.Frame) (*fit, error) {
	const steps = 4
	v, err := variant.view()
	if err != nil {
		return nil, err
	}
	f, err := j.fit(v, v, v.continued(picture), j.surveyRecipe(level{variant.measured, j.coarsest().setup}), nil)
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
