package options

import (
	"bytes"
	"io"
	"math"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"github.com/phaseret/phaseret/holo"
)

func fromFlags(line string) (Options, Plan, error) {
	o := Default()
	flags := pflag.NewFlagSet("test", pflag.ContinueOnError)
	flags.SetOutput(io.Discard)
	o.AddFlags(flags)
	if err := flags.Parse(strings.Fields(line)); err != nil {
		return o, Plan{}, err
	}
	plan, err := o.Plan()
	return o, plan, err
}

func TestGeometryFlags(t *testing.T) {
	// Each want is the pixel size at the sample, then the Fresnel numbers.
	for line, want := range map[string][]float64{
		"--fresnel-number 0.003,2e-3 --fresnel-number 1":                             {0, 0.003, 0.002, 1},
		"--fresnel-number 0.003 --pixel-size 50nm":                                   {50e-9, 0.003},
		"--energy 11keV --pixel-size 104.735nm --distance 78.881mm":                  {104.735e-9, 1.23378e-3},
		"--wavelength 1A --pixel-size 1um --distance 50cm,1m":                        {1e-6, 0.02, 0.01},
		"--wavelength 1A --pixel-size 4um --distance 3m --source-distance 1m":        {1e-6, 1.0 / 75},
		"--wavelength 1A --pixel-size 4um --distance 3m,6m --source-distance 1m,2m":  {1e-6, 1.0 / 75, 1.0 / 150},
		"--wavelength 1A --pixel-size 4um --distance 3m,1m --source-distance 1m":     {1e-6, 1.0 / 75, 4.0 / 50},
		"--wavelength 1A --pixel-size 4um,2um --distance 3m,1m --source-distance 1m": {1e-6, 1.0 / 75, 1.0 / 50},
	} {
		_, plan, err := fromFlags(line)
		got := []float64{plan.PixelSizes[0]}
		for _, number := range plan.Fresnel {
			got = append(got, number.X)
		}
		if err != nil || len(got) != len(want) {
			t.Fatalf("%s: got %g, %v", line, got, err)
		}
		for i := range want {
			if !(math.Abs(got[i]-want[i]) <= 1e-5*want[i]) {
				t.Errorf("%s: got %g, want %g", line, got, want)
			}
		}
	}
}

func TestSolverAndMaterialFlags(t *testing.T) {
	want := holo.Settings{Method: holo.CTF, Penalty: holo.Sobolev, Sign: holo.AnySign, Light: holo.AutoLight, Flat: holo.AutoFlat, Photons: 20, Weight: 3, Threads: 1}
	for _, material := range []string{"--delta-beta 100", "--beta-delta 0.01"} {
		_, plan, err := fromFlags("--fresnel-number 1 --method CTF --penalty sobolev --sign any --photons 20 --weight 3 --threads 1 " + material)
		if err != nil || plan.BetaDelta != 0.01 || !reflect.DeepEqual(plan.Settings, want) {
			t.Errorf("%s: got %+v, %v", material, plan, err)
		}
	}
}

func TestPenaltyAndEmptyBeamReachTheSolver(t *testing.T) {
	for line, want := range map[string]holo.Edges{"": holo.AutoEdges, "--empty-beam none": holo.NoEdge, "--empty-beam Right,left": holo.LeftEdge | holo.RightEdge} {
		_, plan, err := fromFlags("--fresnel-number 1 " + line)
		if err != nil || plan.Settings.EmptyBeam != want || plan.Settings.Penalty != holo.Curvature {
			t.Errorf("%q: got %+v, %v", line, plan.Settings, err)
		}
	}
}

func TestErrorsNameTheCause(t *testing.T) {
	const lengths = "--energy 11keV --pixel-size 1um "
	for line, want := range map[string]string{
		"":                                                       "geometry is missing",
		"--energy 11keV":                                         "add --pixel-size and --distance",
		"--pixel-size 1um --distance 1m":                         "add --energy",
		"--fresnel-number 1 --distance 1m":                       "given twice",
		"--fresnel-number NaN":                                   "positive and finite",
		"--fresnel-number 0,003":                                 "decimals take a point",
		"--fresnel-number 1 --delta-beta NaN":                    "must be finite",
		"--fresnel-number 1 --delta-beta 1e-320":                 "too small",
		"--fresnel-number 1 --delta-beta 0 --max-phase 1":        "without phase",
		"--fresnel-number 1 --material phase --delta-beta 5":     "has no δ/β",
		"--fresnel-number 1 --material mixed --beta-delta 5":     "--material mixed recovers",
		"--fresnel-number 1 --material single --absorption":      "means --material mixed",
		"--fresnel-number 1 --material mixed --method ctf":       "--material mixed needs",
		"--fresnel-number 1 --material single --penalty sobolev": "give --delta-beta",
		"--fresnel-number 1 --beam-drift 5":                      "0.01 or 1%",
		"--fresnel-number 1 --beam-drift nan":                    "0.01 or 1%",
		"--fresnel-number 1 --delta-beta -5 --sign positive":     "brighten",
		"--fresnel-number 1 --beta-delta -5 --method paganin":    "positive δ/β",
		"--fresnel-number 1 --flat-model wave --method ctf":      "needs --method irnm",
		"--fresnel-number 1 --beta-delta Inf":                    "give --delta-beta 0",
		"--fresnel-number 1 --photons -1":                        "positive and finite",
		"--fresnel-number 1 --threads -1":                        "--threads",
		"--fresnel-number 1 --method tie":                        "irnm, ctf, paganin",
		"--fresnel-number 1 --method paganin":                    "add --delta-beta",
		"--fresnel-number 1 --delta-beta 2 --beta-delta 1":       "not both",
		"--fresnel-number 1 --pixel-size 1um,2um":                "one value",
		lengths + "--distance 79":                                "no unit",
		lengths + "--distance 1e-320m":                           "Fresnel number",
		lengths + "--distance 1m --wavelength 1A":                "not both",
		"--fresnel-number 1e-9":                                  "out of range",
		"--fresnel-number 1 --fresnel-number-y 1e-9":             "out of range",
		"--fresnel-number 1 --photons 1e21":                      "out of range",
		"--fresnel-number 1,2 --fresnel-number-y 1":              "one value per distance",
		"--fresnel-number 1 --roi 1,2,3,4":                       "TOP:BOTTOM,LEFT:RIGHT",
		"--fresnel-number 1 --roi 5:5,:":                         "empty",
		"--fresnel-number 1 --roi :,:0":                          "empty",
		"--fresnel-number 1 --bin 0":                             "1 or more",
		"--fresnel-number 1 --frame -1":                          "0 or more",
		"--fresnel-number 1 --empty-beam middle":                 "some of top, bottom, left, right",
		"--fresnel-number 1 --empty-beam none,left":              "names no edges",
		"--fresnel-number 1,2 --absorption --penalty sobolev":    "curvature or tv",
		"--fresnel-number 1 --blur -1":                           "--blur",
		"--fresnel-number 1 --min-phase 0.1":                     "at most 0",
		"--fresnel-number 1 --max-phase NaN":                     "finite",
		"--fresnel-number 1 --max-phase 0 --sign positive":       "no object",
		"--fresnel-number 1 --max-phase 0 --min-phase 0":         "no object",
		"--fresnel-number 1 --absorption --delta-beta 0":         "only one",
		"--fresnel-number 1,2 --absorption --delta-beta 9":       "only one",
		lengths + "--distance 1m,2m --source-distance 1m,2m,3m":  "have 1, 2 and 3 values",
	} {
		if _, _, err := fromFlags(line); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: error %v, want %q", line, err, want)
		}
	}
}

func TestSettingsFileReadsBackExactly(t *testing.T) {
	for _, line := range []string{
		"--fresnel-number 0.1234567890123456,1e-7 --beta-delta 0.3 --photons 1e8 --weight 7 --sign positive --frame 0 --min-phase 0 --roi 3:,:40",
		"--fresnel-number 1 --delta-beta 0 --sign positive --flat-model wave",
		"--fresnel-number 1 --delta-beta -3 --sign negative",
		"--fresnel-number 1 --material single --beam-drift 0.5%",
		"--energy 11.3keV --pixel-size 104.735nm --distance 7cm,14cm --source-distance 1m,2m --delta-beta 3 --sign any",
		"--wavelength 1.1271290766654569A --pixel-size 1um --distance 1m --method ctf --sign negative --empty-beam none",
		"--fresnel-number 1,2 --fresnel-number-y 3,4 --gain 3 --saturation 4095 --channel green --bin 2 --blur 0.7 --max-phase 2 --sign any " +
			"--absorption --empty-beam left,top --light smooth --autofocus --no-align --format tiff",
	} {
		want, _, err := fromFlags(line)
		if err != nil {
			t.Fatal(err)
		}
		want.Holograms = []string{filepath.Join(t.TempDir(), "it's \"µ\" weight = 1.npy")}
		var file bytes.Buffer
		if err := want.WriteTOML(&file); err != nil {
			t.Fatal(err)
		}
		text := file.String()
		if got, err := ReadTOML(&file); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("got %+v, %v\nwant %+v", got, err, want)
		}
		if got, err := configured(t, text, ""); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("as --config: got %+v, %v\nwant %+v", got, err, want)
		}
	}
}

func TestNewerSettingsFileIsRefused(t *testing.T) {
	if _, err := ReadTOML(strings.NewReader("format_version = 2")); err == nil {
		t.Error("no error")
	}
}
