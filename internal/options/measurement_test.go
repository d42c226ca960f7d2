package options

import (
	"image"
	"reflect"
	"testing"

	"github.com/phaseret/phaseret/beamline"
	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
)

func TestEachFlagReachesItsFieldOfTheMeasurement(t *testing.T) {
	path := func(name string) []beamline.Images { return []beamline.Images{beamline.Path(name)} }
	type measurement = beamline.Measurement
	for line, change := range map[string]func(*measurement){
		"--roi 1:20,3:40":           func(m *measurement) { m.Camera.Region = image.Rect(3, 1, 40, 20) },
		"--roi 1:,3:":               func(m *measurement) { m.Camera.Region.Min = image.Point{X: 3, Y: 1} },
		"--gain 2 --saturation 900": func(m *measurement) { m.Camera.Gain, m.Camera.Saturation = 2, 900 },
		"--blur 2 --noise-blur 1":   func(m *measurement) { m.Camera.Blur, m.Camera.NoiseBlur = 2, new(1.0) },
		"--bin 3 --channel green":   func(m *measurement) { m.Camera.Bin, m.Camera.Channel = 3, data.Green },
		"--flat a --flat-after b":   func(m *measurement) { m.Flats, m.FlatsAfter = path("a"), path("b") },
		"--dark a --frame 4":        func(m *measurement) { m.Darks, m.Frame = path("a"), new(4) },
		"--mask a --support b":      func(m *measurement) { m.Mask, m.Support = beamline.Path("a"), beamline.Path("b") },
		"--no-scan-flats":           func(m *measurement) { m.NoScanFlats = true },
		"--no-scan-darks":           func(m *measurement) { m.NoScanDarks = true },
		"--autofocus":               func(m *measurement) { m.Autofocus = true },
		"--no-align":                func(m *measurement) { m.NoAlign = true },
		"--fresnel-number-y 0.2":    func(m *measurement) { m.Fresnel[0].Y = 0.2 },
	} {
		want := measurement{Fresnel: []fresnel.Number{fresnel.Isotropic(0.1)}, PixelSizes: []float64{0}}
		change(&want)
		if _, plan, err := fromFlags("--fresnel-number 0.1 " + line); err != nil || !reflect.DeepEqual(plan.Measurement, want) {
			t.Errorf("%s: got %+v and %v, want %+v", line, plan.Measurement, err, want)
		}
	}
}
