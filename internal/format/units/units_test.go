package units

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

func TestSpellingsGiveTheSameBits(t *testing.T) {
	for _, text := range []string{
		"6.5um", "6.5\u00b5m", "6.5 \u03bcm", " 6.5\u00a0um ", "6500nm", ".0065mm", "0.00065cm", "6.5e-6m",
		"+6.5E-3 mm", "65000A", "65000\u00c5", "65000\u212b", "6.5e6pm", "6.5 microns",
	} {
		if got, err := ParseLength(text); err != nil || got != 6.5e-6 {
			t.Errorf("%q = %g, %v", text, float64(got), err)
		}
	}
	for _, text := range []string{"11keV", "11 kev", "11000eV", "1.1e4eV", "11000.eV", "0.011MeV"} {
		if got, err := ParseEnergy(text); err != nil || got != 11000 {
			t.Errorf("%q = %g, %v", text, float64(got), err)
		}
	}
}

func TestErrorsNameTheCause(t *testing.T) {
	for text, want := range map[string]string{
		"79": "no unit", "1e-3": "no unit", "79keV": "unknown unit", "79Mm": "unknown unit", "7,9mm": "comma",
		"": "not a finite number", "mm": "not a finite number", "NaNmm": "not a finite number", "inf m": "not a finite number",
		"0mm": "positive", "-3mm": "positive", "1e999m": "finite", "1e-999m": "positive",
	} {
		if _, err := ParseLength(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: error %v, want %q", text, err, want)
		}
	}
	if got, err := ParseEnergy("11meV"); err == nil {
		t.Errorf("11meV was read as %v", got)
	}
}

func TestStringPicksAHandyUnit(t *testing.T) {
	for want, got := range map[string]string{
		"104.735nm": Length(104.735e-9).String(), "78.881mm": Length(0.078881).String(),
		"145m": Length(145).String(), "0.5pm": Length(5e-13).String(), "11keV": Energy(11000).String(),
	} {
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestTextReadsBackExactly(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		want := Length(math.Pow(10, 24*random.Float64()-16))
		if got, err := ParseLength(want.String()); err != nil || got != want {
			t.Fatalf("%g was written %s and read %g, %v", float64(want), want, float64(got), err)
		}
	}
}
