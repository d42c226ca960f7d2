package holo

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/phaseret/phaseret/data"
)

// tie is the difference of scores within which the data do not decide.
const tie = 0.05

// objections are the warnings of a hypothesis that was ruled out and yet scores best.
func (s *search) objections() (warnings []string) {
	better := slices.MinFunc(s.trials, func(a, b *trial) int { return cmp.Compare(s.scoreOf(a), s.scoreOf(b)) })
	switch h := better.hypothesis; {
	case s.asked.allows(h):
	case h.focus != 1:
		warnings = append(warnings, fmt.Sprintf("The fit does not explain the data as well as one at %.2f times the Fresnel number, so edges will ring. "+
			"Check the geometry, or let `phaseret focus` refine it.", h.focus))
	case h.sign != s.best.hypothesis.sign:
		warnings = append(warnings, fmt.Sprintf("The other sign explains the data better: the specimen seems to lie on that side of the empty beam. Choose the sign %q.", h.sign))
	}
	return warnings
}

// doubts are the warnings on a choice that the data leave open.
func (s *search) doubts(phase data.Frame) (warnings []string) {
	best, size := s.best, spread(phase)
	var rival *trial
	apart := uncertain * size
	for _, t := range s.trials {
		open := s.admits(t) || t.absorbs && s.asked.allows(t.hypothesis)
		if t == best || !open || s.scoreOf(t) > s.scoreOf(best)+tie {
			continue
		}
		if d := spread(difference(t.picture, best.picture)); d > apart {
			rival, apart = t, d
		}
	}
	if rival != nil {
		account, flag := rival.against(best)
		warnings = append(warnings, fmt.Sprintf("The data are explained almost as well by %s, whose phase differs by about %.2g rad, "+
			"beside the specimen's standard deviation of %.2g rad. Say which it is with %s.", account, apart, size, flag))
	}
	if doubt := s.materialDoubt(); doubt != "" {
		warnings = append(warnings, doubt)
	}
	return warnings
}

// against words the part in which a trial differs from another, and names the flag that pins it.
func (t *trial) against(other *trial) (account, flag string) {
	switch h, o := t.hypothesis, other.hypothesis; {
	case h.material != o.material:
		accounts := map[Material]string{
			PurePhase: "a specimen that does not absorb", OneMaterial: fmt.Sprintf("one material of δ/β = %.3g", 1/t.ratio()), FreeAbsorption: "several materials",
		}
		return accounts[h.material], "--delta-beta or --material"
	case h.light != o.light:
		return fmt.Sprintf("an illumination that is %s", h.light), "--light, or record flats"
	case h.flat != o.flat:
		return fmt.Sprintf("the flat model %q", h.flat), "--flat-model"
	}
	return fmt.Sprintf("the sign %q", t.hypothesis.sign), "--sign"
}

// materialDoubt says why the data cannot tell absorption from phase, if they cannot.
func (s *search) materialDoubt() string {
	t, detector := s.best, s.levels[0].setup
	absorbs := t.hypothesis.material != PurePhase
	switch {
	case s.ratioGiven || s.asked.Material == PurePhase || t.scene.empty || len(detector.Numbers) > 1 && t.hypothesis.material != OneMaterial:
	case absorbs && leastNumber(detector) >= holographic:
		return "At this distance the phase hardly shows beside the absorption, so its scale may be far off, while the absorption holds. Give --delta-beta, or use a longer distance."
	case t.scene.air.Share() < scant:
		return "With hardly any empty beam, absorption can pass for phase and phase for absorption. Give --delta-beta, or --material phase if the specimen does not absorb."
	}
	return ""
}
