package batch

import (
	"bytes"
	"os"
	"strings"
	"testing"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/options"
	"github.com/phaseret/phaseret/internal/phantom"
	"github.com/phaseret/phaseret/internal/report/result"
)

func TestOneSpecimenIsElected(t *testing.T) {
	vote := func(material holo.Material, deltaBeta float64) result.Specimen {
		return result.Specimen{Material: material, Sign: holo.Positive, DeltaBeta: deltaBeta}
	}
	pure, mixed := vote(holo.PurePhase, 0), vote(holo.FreeAbsorption, 0)
	one := func(deltaBeta float64) result.Specimen { return vote(holo.OneMaterial, deltaBeta) }
	negative := result.Specimen{Material: holo.OneMaterial, Sign: holo.Negative, DeltaBeta: -8}
	for want, votes := range map[result.Specimen][]result.Specimen{
		one(16):  {one(64), pure, one(16), negative, one(8)},
		pure:     {one(8), pure},
		mixed:    {mixed, pure, mixed},
		negative: {negative, pure, negative},
		one(4):   {mixed, pure, one(4), pure, mixed},
		one(0):   {one(0)},
	} {
		if got := elect(votes); got != want {
			t.Errorf("%v elect %v, want %v", votes, got, want)
		}
	}
}

// absorbingScan has two views of a material with δ/β = 8.
func absorbingScan(t *testing.T) options.Options {
	t.Helper()
	o := stackOptions(t, 2, 48, 0.05)
	made, err := phantom.Simulate(phantom.Spec{
		Kind: phantom.Spheres, Rows: 48, Cols: 48, Peak: 1, BetaDelta: 0.125, Photons: 1e4, Fresnel: []fresnel.Number{fresnel.Isotropic(0.05)},
	})
	must(t, err)
	var file bytes.Buffer
	must(t, data.WriteNPY(&file, made.Holograms[0], made.Holograms[0]))
	must(t, os.WriteFile(o.Holograms[0], file.Bytes(), 0o600))
	return o
}

func TestViewsKeepToTheSettledSpecimen(t *testing.T) {
	o, dir := absorbingScan(t), t.TempDir()
	s := attached(t, o, dir)
	unsettled := s.ViewMemory()
	must(t, s.settle(t.Context()))
	if got := s.settled.Specimen; got.Material != holo.OneMaterial || got.Sign != holo.Positive || got.DeltaBeta < 4 || got.DeltaBeta > 16 {
		t.Fatalf("settled %+v", got)
	}
	solved, err := s.solve(t.Context(), 1, 1, &s.settled.Specimen)
	must(t, err)
	if r := solved.result; r.BetaDelta != s.settled.BetaDelta() || r.Hypotheses != nil {
		t.Errorf("the view has β/δ = %g, after trying %v", r.BetaDelta, r.Hypotheses)
	}
	if s.ViewMemory() >= unsettled {
		t.Errorf("one image needs %d bytes, and two %d", s.ViewMemory(), unsettled)
	}
	// The second is the settlement of an earlier solver.
	for view, c := range []struct{ settled, want holo.Material }{{holo.FreeAbsorption, holo.FreeAbsorption}, {"", holo.PurePhase}} {
		settled := *s.settled
		settled.Specimen = result.Specimen{Material: c.settled}
		must(t, s.lease.writeJSON(s.folder.state(settledDir, settledName), settled))
		resumed, mixed := attached(t, o, dir), c.want == holo.FreeAbsorption
		_, err := resumed.Run(t.Context(), Shard{view, 2}, unobserved{})
		must(t, err)
		record, err := resumed.folder.Record(view)
		must(t, err)
		saved := exists(resumed.folder.imagePath(absorptionDir, view))
		if record.State != Done || record.Material != c.want || saved != mixed || (resumed.ViewMemory() == unsettled) != mixed {
			t.Errorf("%q gives %+v, absorption %v and a plan for %d of %d bytes", c.settled, record, saved, resumed.ViewMemory(), unsettled)
		}
	}
}

func TestScanWithTheFormerDefaultSignResumes(t *testing.T) {
	const rest = "format_version = 1\nmethod = 'irnm'\npenalty = 'curvature'\nlight = 'auto'\nflat_model = 'auto'\nempty_beam = 'auto'\nformat = 'npy'\n"
	if found := changedSettings(rest+"sign = 'positive'", rest); found != nil {
		t.Error(found)
	}
	if found := changedSettings(rest+"sign = 'any'", rest); len(found) != 1 || !strings.Contains(found[0], "--sign") {
		t.Error(found)
	}
}
