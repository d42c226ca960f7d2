package compose

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/mjibson/go-dsp/fft"
	"github.com/spf13/pflag"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/report/figure"
)

func filled(rows, cols int, value func(row, col float64) float64) data.Frame {
	frame := data.NewFrame(rows, cols)
	for i := range frame.Pix {
		frame.Pix[i] = float32(value(float64(i/cols), float64(i%cols)))
	}
	return frame
}

// ramp has the phase scale·(3·row + column), and counts that scatter as photons do.
func ramp(method holo.Method, rows, cols int, scale float64) Result {
	rng := rand.New(rand.NewPCG(1, 2))
	r := Result{Dir: string(method), Result: &holo.Result{
		Phase:  filled(rows, cols, func(row, col float64) float64 { return scale * (3*row + col) }),
		Counts: []data.Frame{filled(rows, cols, func(_, _ float64) float64 { return 900 + 30*rng.NormFloat64() })},
		Model:  []data.Frame{filled(rows, cols, func(_, _ float64) float64 { return 900 })},
	}}
	if method == holo.IRNM {
		r.Steps, r.Converged = []holo.Step{{Deviance: 9}, {Deviance: 1}}, true
	}
	r.Absorption, r.Options.Method, r.Fresnel, r.PixelSize = r.Phase, method, []fresnel.Number{fresnel.Isotropic(0.01)}, 1e-7
	return r
}

func parse(t *testing.T, line string) (*Layout, *pflag.FlagSet) {
	t.Helper()
	l, flags := &Layout{}, pflag.NewFlagSet("", pflag.ContinueOnError)
	l.AddFlags(flags)
	if err := flags.Parse(strings.Fields(line)); err != nil {
		t.Fatal(err)
	}
	return l, flags
}

func compose(t *testing.T, line string, in Input) figure.Figure {
	t.Helper()
	l, _ := parse(t, line)
	f, err := l.Compose(in)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func alone(r Result) Input { return Input{Results: []Result{r}} }

func TestProfilesFollowARamp(t *testing.T) {
	f := compose(t, "--panels profile --profile 30,40:0,0 --profile row=39 --profile column=49", alone(ramp(holo.IRNM, 40, 50, 1)))
	for i, want := range []struct{ start, slope, length float64 }{{130, -2.6, 50}, {117, 1, 49}, {49, 3, 39}} {
		curve := f.Plots()[0].Curves[i]
		if last := curve.X[len(curve.X)-1]; math.Abs(last-want.length/10) > 1e-9 {
			t.Errorf("profile %d is %g µm long", i, last)
		}
		for j, x := range curve.X {
			if math.Abs(curve.Y[j]-want.start-want.slope*x*10) > 1e-4 {
				t.Fatalf("profile %d is %g at %g µm", i, curve.Y[j], x)
			}
		}
	}
}

func TestComparisonSharesItsScaleAndStatesErrors(t *testing.T) {
	in := Input{Results: []Result{ramp(holo.CTF, 20, 20, 0.75), ramp(holo.IRNM, 20, 20, 1.02)}}
	in.Truth = filled(20, 20, func(row, col float64) float64 { return 3*row + col + 5 })
	f := compose(t, "--panels phase/error --limits -1: --colours magma", in)
	for _, panel := range f.Rows[0] {
		if im := panel.(figure.Image); im.Limits.Min != -1 || im.Limits.Max < 80 || im.Colours != figure.Magma {
			t.Errorf("%s has the limits %v and map %d", im.Title, im.Limits, im.Colours)
		}
	}
	ctf, irnm := f.Rows[1][1].(figure.Image), f.Rows[1][2].(figure.Image)
	if ctf.Title != "CTF, error 25%" || irnm.Title != "IRNM, error 2%" || math.Abs(float64(ctf.Frame.Pix[0])-9.5) > 1e-4 {
		t.Errorf("got %q and %q, with %g in the corner", ctf.Title, irnm.Title, ctf.Frame.Pix[0])
	}
}

func TestResidualOfPhotonNoiseIsStandardNormal(t *testing.T) {
	r := ramp(holo.CTF, 300, 300, 1)
	for i := range 30000 {
		r.Counts[0].Pix[i] = float32(math.NaN())
	}
	plot := compose(t, "", alone(r)).Plots()[0]
	stairs := plot.Curves[1]
	for i := 0; i < len(stairs.X); i += 2 {
		from, to := stairs.X[i], stairs.X[i+1]
		if want := (math.Erf(to/math.Sqrt2) - math.Erf(from/math.Sqrt2)) / 2 / (to - from); math.Abs(stairs.Y[i]-want) > 0.02 {
			t.Errorf("density at %.2f is %.3f, want %.3f", from, stairs.Y[i], want)
		}
	}
	if plot.X.Limits != (figure.Limits{Min: -4, Max: 4}) {
		t.Errorf("limits are %v", plot.X.Limits)
	}
}

// A weak random object, propagated by another library, has its minima at the zeros.
func TestSpectrumDipsAtThePredictedZeros(t *testing.T) {
	const n, betaDelta = 256, 0.5
	number, rng := fresnel.Number{X: 0.02, Y: 0.03}, rand.New(rand.NewPCG(5, 6))
	wave := make([][]complex128, n)
	for i := range n * n {
		wave[i/n] = append(wave[i/n], cmplx.Exp(complex(-betaDelta, -1)*complex(0.01*rng.NormFloat64(), 0)))
	}
	wave = fft.FFT2(wave)
	for i := range n * n {
		down, across := float64((i/n+n/2)%n-n/2)/n, float64((i+n/2)%n-n/2)/n
		wave[i/n][i%n] *= cmplx.Rect(1, -math.Pi*(down*down/number.Y+across*across/number.X))
	}
	wave = fft.IFFT2(wave)
	r := ramp(holo.CTF, n, n, 1)
	r.Counts[0] = filled(n, n, func(row, col float64) float64 { return math.Pow(cmplx.Abs(wave[int(row)][int(col)]), 2) })
	r.Fresnel[0], r.Options.BetaDelta = number, betaDelta
	plot := compose(t, "--panels spectrum", alone(r)).Plots()[0]
	curve := plot.Curves[0]
	for _, zero := range plot.References[0].X[:4] {
		at, _ := slices.BinarySearch(curve.X, zero)
		near := curve.Y[at-4 : at+4]
		const halfRing = 0.5 / (n * 0.1) // cycles/µm
		if dip := curve.X[at-4+slices.Index(near, slices.Min(near))]; math.Abs(dip-zero) > halfRing {
			t.Errorf("the power dips at %.4g cycles/µm, but the zero is at %.4g", dip, zero)
		}
	}
}

func TestDefaultsAndEveryPanelFitEachWidthAndShape(t *testing.T) {
	for _, shape := range [][2]int{{64, 64}, {40, 400}, {400, 40}} {
		var in Input
		for _, method := range []holo.Method{holo.IRNM, holo.CTF, holo.Paganin, holo.CTF, holo.IRNM} {
			in.Results = append(in.Results, ramp(method, shape[0], shape[1], 1))
			for _, in.Truth = range []data.Frame{{}, in.Results[0].Phase} {
				for _, line := range []string{"", "--zoom 2:9,2:9 --panels hologram/phase/zoom/fit/residual/absorption/convergence/distribution/spectrum/profile"} {
					for _, width := range []string{"one-column", "two-column"} {
						if _, err := compose(t, line+" --width "+width, in).Layout(); err != nil {
							t.Errorf("%d results of %v at %s, %q: %v", len(in.Results), shape, width, line, err)
						}
					}
				}
			}
		}
	}
}

func TestUnsuitedLayoutsAreNamed(t *testing.T) {
	one := ramp(holo.CTF, 20, 30, 1)
	coarse := one
	coarse.PixelSize *= 2
	for _, c := range []struct {
		line, want string
		in         Input
	}{
		{"--profile row=20", "rows 0 to 19", alone(one)},
		{"--profile 0,0:5,30", "columns 0 to 29", alone(one)},
		{"--profile row=1 --panels phase", "add profile", alone(one)},
		{"--zoom 0:21,0:5", "within 0:20,0:30", alone(one)},
		{"--zoom 25:,0:5", "within 0:20,0:30", alone(one)},
		{"--panels zoom", "add --zoom", alone(one)},
		{"--panels error", "add --truth", alone(one)},
		{"--panels frc", "two results", alone(one)},
		{"--panels convergence", "Newton steps", alone(one)},
		{"--at-distance 2", "last distance of ctf is 1", alone(one)},
		{"--label a --label b", "once for each", alone(one)},
		{"--limits 1000:", "give both ends", alone(one)},
		{"", "20 × 30 pixels, but irnm has 30 × 20", Input{Results: []Result{one, ramp(holo.IRNM, 30, 20, 1)}}},
		{"", "no scale fits both", Input{Results: []Result{one, coarse}}},
		{"", "truth has 5 × 5", Input{Results: []Result{one}, Truth: data.NewFrame(5, 5)}},
		{"", "truth is constant", Input{Results: []Result{one}, Truth: data.NewFrame(20, 30)}},
	} {
		l, _ := parse(t, c.line)
		_, err := l.Compose(c.in)
		if _, is := errors.AsType[LayoutError](err); !is || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q: got %v, want %q", c.line, err, c.want)
		}
	}
}

func TestLayoutFileKeepsEveryFlagAndYieldsToThem(t *testing.T) {
	saved, _ := parse(t, `--panels phase,blank/profile --width 3.4in --dpi 600 --font-size 7.5pt --at-distance 2 --label φ,"1' --label b `+
		"--profile row=0 --profile col=3 --profile 1,2:3,4 --zoom 1:,2:9 --colours gray --limits error=-1e-3: --limits :2")
	var file bytes.Buffer
	path := filepath.Join(t.TempDir(), "layout.toml")
	if err := errors.Join(saved.Write(&file), os.WriteFile(path, file.Bytes(), 0o600)); err != nil {
		t.Fatal(err)
	}
	read, flags := parse(t, "--dpi 100 --label c")
	saved.DPI, saved.Labels = 100, []string{"c"}
	if err := read.Read(path, flags); err != nil || !reflect.DeepEqual(read, saved) {
		t.Errorf("read %+v (%v) from\n%s", read, err, &file)
	}
}

func TestLabelInAnUnknownCodePageIsRefused(t *testing.T) {
	path := filepath.Join(t.TempDir(), "layout.toml")
	if err := os.WriteFile(path, []byte("label = '\xd4\xe0\xe7\xe0'"), 0o600); err != nil {
		t.Fatal(err)
	}
	l, flags := parse(t, "")
	if err := l.Read(path, flags); err == nil || !strings.Contains(err.Error(), "save it as UTF-8") {
		t.Errorf("read %q, with the error %v", l.Labels, err)
	}
}

func BenchmarkSummary(b *testing.B) {
	for _, n := range []int{512, 2048} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			r := ramp(holo.IRNM, n, n, 1)
			for b.Loop() {
				if err := Summary(io.Discard, r.Result, r.Metadata); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func titles(f figure.Figure) (all []string) {
	for _, panel := range slices.Concat(f.Rows...) {
		if im, is := panel.(figure.Image); is {
			all = append(all, im.Title)
		}
	}
	return all
}

func TestBeamIsShownOnlyWhereItWasUsed(t *testing.T) {
	r := ramp(holo.IRNM, 40, 50, 1)
	l, _ := parse(t, "--panels beam-phase")
	if _, err := l.Compose(alone(r)); err == nil || !strings.Contains(err.Error(), "--flat-model wave") {
		t.Errorf("without a wave: %v", err)
	}
	r.Beams = []holo.Wave{{Amplitude: r.Model[0], Phase: r.Phase}}
	if got := titles(compose(t, "", alone(r))); !slices.Equal(got, []string{"Hologram", "Phase", "Residual", "Beam amplitude", "Beam phase"}) {
		t.Errorf("the images are %q", got)
	}
}

func TestAbsorptionStandsInForABlankPhase(t *testing.T) {
	r := ramp(holo.IRNM, 40, 50, 1)
	r.Phase, r.Options.DeltaBeta = data.NewFrame(40, 50), new(0.0)
	f := compose(t, "--profile row=1 --limits absorption=0:7", alone(r))
	if im, _ := f.Rows[0][1].(figure.Image); im.Title != "Absorption" || im.Limits.Max != 7 || !slices.Equal(im.Frame.Pix, r.Absorption.Pix) {
		t.Errorf("shows %q up to %g", im.Title, im.Limits.Max)
	}
	if plot := f.Plots()[1]; plot.Curves[0].Y[0] != 3 || plot.Y.Label != looks[absorption].Label {
		t.Errorf("the profile of %q starts at %g", plot.Y.Label, plot.Curves[0].Y[0])
	}
	if _, err := (Layout{}).Compose(Input{Results: []Result{r, ramp(holo.CTF, 40, 50, 1)}}); err == nil {
		t.Error("an absorption was compared with a phase")
	}
}
