package methods

import (
	"strings"
	"testing"

	"github.com/phaseret/phaseret/beamline"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/options"
	"github.com/phaseret/phaseret/internal/report/result"
)

func TestParagraphSaysWhatFixedTheZero(t *testing.T) {
	sides := Fit{Solver: 1, EmptyBeam: result.EmptyBeam{Edges: []holo.Edges{holo.LeftEdge, holo.RightEdge}, Share: 0.4}, Uncertainty: 0.0123}
	left := Fit{Solver: 1, EmptyBeam: result.EmptyBeam{Edges: []holo.Edges{holo.LeftEdge}, Share: 0.1}}
	filled, earlier := Fit{Solver: 1, EmptyBeam: result.EmptyBeam{}}, Fit{Light: holo.SmoothLight}
	for _, c := range []struct {
		method holo.Method
		stated holo.Edges
		fits   []Fit
		want   string
	}{
		{holo.IRNM, holo.AutoEdges, []Fit{sides}, "found from the data at the left and right edges, covered 40% of the frame and fixed the zero of the phase. " +
			"The uncertainty of the low spatial frequencies was estimated as 0.012 rad."},
		{holo.IRNM, holo.AutoEdges, []Fit{sides, left, filled}, "at the left edge, covered 10 to 40% of the frame and fixed the zero of the phase in 2 of the 3 views. " +
			"No empty beam was found in 1 of the 3 views"},
		{holo.CTF, holo.LeftEdge, []Fit{left}, "stated by the user to lie at the left edge"},
		{holo.IRNM, holo.NoEdge, []Fit{filled}, "stated to fill the frame, so only differences"},
		{holo.CTF, holo.AutoEdges, []Fit{earlier}, "The median phase was set to zero."},
		{holo.CTF, holo.AutoEdges, []Fit{earlier, left}, "instead in 1 of the 2 views; it did not search for the empty beam, and set the median phase to zero."},
		{holo.IRNM, holo.AutoEdges, []Fit{earlier, left}, "illumination in 1 of the 2 views, fitted"},
	} {
		a := Account{options: options.Default(), fits: c.fits}
		a.options.FresnelNumber, a.options.Method, a.options.EmptyBeam = []float64{0.01}, c.method, c.stated
		a.plan.PixelSizes = []float64{0}
		if text := a.Text(); !strings.Contains(text, c.want) {
			t.Errorf("no %q in %s", c.want, text)
		}
	}
}

func TestParagraphDescribesTheSolverThatRan(t *testing.T) {
	anchored, filled := Fit{Solver: 1, EmptyBeam: result.EmptyBeam{Share: 0.4}, Steps: 6}, Fit{Solver: 1, EmptyBeam: result.EmptyBeam{}}
	for _, c := range []struct {
		number, noiseBlur float64
		fit               Fit
		want, not         string
	}{
		{0.01, 0, anchored, "A sparsity term acted on the empty beam. The fit went from coarse to fine grids.", "transport"},
		{0.01, 0, anchored, "6 Newton steps on the finest grid", "sharpened"},
		{0.01, 0, filled, "default for this geometry", "sparsity"},
		{1, 0, Fit{Solver: 1, EmptyBeam: anchored.EmptyBeam, Transport: true}, "transport-of-intensity", "automatically"},
		{1, 0, anchored, "Newton steps", "transport"},
		{0.01, 0, Fit{Solver: 1, EmptyBeam: anchored.EmptyBeam, Wave: true}, "complex wave of the illumination", "transport"},
		{0.01, 0, anchored, "pure phase object", "complex wave"},
		{0.01, 1, anchored, "counts were sharpened", "transport"},
		{1, 1, Fit{}, "chosen automatically from the data", "transport"},
	} {
		a := Account{options: options.Default(), fits: []Fit{c.fit}, weighedBy: c.fit.Solver, numbers: []fresnel.Number{fresnel.Isotropic(c.number)}}
		a.options.FresnelNumber, a.plan.PixelSizes, a.calibrations = []float64{c.number}, []float64{0}, []beamline.Calibration{{NoiseBlur: c.noiseBlur}}
		if text := a.Text(); !strings.Contains(text, c.want) || strings.Contains(text, c.not) {
			t.Errorf("want %q and no %q in %s", c.want, c.not, text)
		}
	}
}

func TestParagraphSaysWhatAScanDidToItsViews(t *testing.T) {
	a := Account{options: options.Default(), scan: true, fits: []Fit{{}, {}}}
	a.options.FresnelNumber, a.plan.PixelSizes = []float64{0.01}, []float64{0}
	phrases := []string{"rows were scaled in 1 of the 2 views", "sum by −1.5%", "recorded displacement"}
	untouched := a.Text()
	a.fits[0].Scaled, a.fits[0].MassFactor, a.options.Shifts = true, 0.985, "moves.csv"
	for _, phrase := range phrases {
		if strings.Contains(untouched, phrase) || !strings.Contains(a.Text(), phrase) {
			t.Errorf("%q should be in the second paragraph alone:\n%s%s", phrase, untouched, a.Text())
		}
	}
}

func TestParagraphSaysWhatWasFitted(t *testing.T) {
	for want, specimen := range map[string]result.Specimen{
		"δ/β was fitted as 12.3. This model of the absorption was chosen": {Material: holo.OneMaterial, DeltaBeta: 12.34},
		"recovered as a second":                   {Material: holo.FreeAbsorption},
		"constrained to be non-positive":          {Material: holo.PurePhase, Sign: holo.Negative},
		"flat fields fixed the zero of the phase": {},
	} {
		a := Account{options: options.Default(), specimen: specimen, fits: []Fit{{Solver: 2, ZeroFromFlat: true}}}
		a.options.FresnelNumber, a.plan.PixelSizes = []float64{0.01}, []float64{0}
		if text := a.Text(); !strings.Contains(text, want) || strings.Contains(text, "only differences") {
			t.Errorf("no %q in %s", want, text)
		}
	}
}
