package options

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/spf13/pflag"

	"github.com/phaseret/phaseret/holo"
)

// configured parses a command line beside a settings file in a new folder.
func configured(t *testing.T, content, line string) (Options, error) {
	t.Helper()
	return configuredIn(t, t.TempDir(), content, line)
}

func configuredIn(t *testing.T, dir, content, line string) (Options, error) {
	t.Helper()
	path := filepath.Join(dir, "run.toml")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	o, flags := Default(), pflag.NewFlagSet("test", pflag.ContinueOnError)
	AddConfigFlag(flags)
	o.AddFlags(flags)
	if err := flags.Parse(append(strings.Fields(line), "--config", path)); err != nil {
		t.Fatal(err)
	}
	o.Holograms = append(o.Holograms, flags.Args()...)
	err := o.ApplyConfig(flags)
	return o, err
}

func inUTF16(text string, bigEndian bool) string {
	var raw []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		if bigEndian {
			unit = unit<<8 | unit>>8
		}
		raw = append(raw, byte(unit), byte(unit>>8))
	}
	return string(raw)
}

func TestConfigAsEditorsSaveIt(t *testing.T) {
	const clean = "# Größe\nwavelength = '1Å'\npixel_size = \"6.5 µm\"\ndistance = ['1m', '2m']\nweight = 30\n"
	want, _, err := fromFlags("--wavelength 0.1nm --pixel-size 6.5um --distance 1m,2m --weight 30")
	if err != nil {
		t.Fatal(err)
	}
	crlf := strings.ReplaceAll(clean, "\n", "\r\n")
	for name, content := range map[string]string{
		"clean": clean, "CRLF": crlf, "CR": strings.ReplaceAll(clean, "\n", "\r"), "BOM": "\ufeff" + crlf,
		"UTF-16LE": inUTF16("\ufeff"+crlf, false), "UTF-16BE": inUTF16("\ufeff"+crlf, true),
		"UTF-16LE, no mark": inUTF16(crlf, false), "UTF-16BE, no mark": inUTF16(crlf, true),
		"Windows-1252": strings.NewReplacer("µ", "\xb5", "Å", "\xc5", "ö", "\xf6", "ß", "\xdf").Replace(crlf),
	} {
		if got, err := configured(t, content, ""); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
}

func TestConfigErrorsNameTheCause(t *testing.T) {
	for content, want := range map[string]string{
		"fresnel_numbr = 1":        `did you mean "fresnel_number"`,
		"Pixel-Size = '1um'":       `did you mean "pixel_size"`,
		"energy_in_kev = 11":       `did you mean "energy"`,
		"flats = 'f'":              `did you mean "flat"`,
		"operator = 'me'":          "the keys are",
		"force = true":             "on the command line",
		"[geometry]\nweight = 1":   "top level",
		"\nenergy = “11keV”":       "line 2: it has curly",
		"energy = 11keV":           "between quotes",
		"distance = 79":            "distance: \"79\" has no unit",
		"fresnel_number = 0,003":   "decimals take a point",
		"fresnel_number = .003":    "digit before",
		"min_phase = −1":           "dash",
		"weight\u00a0= 1":          "no-break",
		"autofocus = True":         "lower case",
		"autofocus = 'maybe'":      "neither true nor false",
		"weight = 1\nweight = 2":   "already",
		"weight = [1, 2]":          "one value",
		"bin = 1.5":                "whole number",
		"mask = 7":                 "not a path",
		`flat = "C:\data\a.tif"`:   "single quotes",
		`flat = "scan\flat.tif"`:   "single quotes",
		"flat = 'gr\xf6\xdfe.tif'": "save it as UTF-8",
		"format_version = 2\nx=1":  "format_version is 2",
		"II*\x00\x08\x00":          "not a text file",
	} {
		if _, err := configured(t, content, ""); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "run.toml") {
			t.Errorf("%q: error %v, want %q", content, err, want)
		}
	}
}

func TestFlagsOverrideTheFile(t *testing.T) {
	const (
		parallel = "energy = '11keV'\npixel_size = '1um'\ndistance = '1m'\n"
		numbers  = "fresnel_number = [1, 2]\npixel_size = '1um'\n"
	)
	for _, c := range []struct{ file, flags, same string }{
		{parallel, "--distance 2m", "--energy 11keV --pixel-size 1um --distance 2m"},
		{parallel, "--wavelength 1A", "--wavelength 1A --pixel-size 1um --distance 1m"},
		{parallel, "--fresnel-number 3", "--fresnel-number 3 --pixel-size 1um"},
		{parallel + "source_distance = '1cm'", "--fresnel-number 3", "--fresnel-number 3"},
		{numbers, "--energy 8keV --distance 1m", "--energy 8keV --pixel-size 1um --distance 1m"},
		{numbers + "delta_beta = 0", "", "--fresnel-number 1,2 --pixel-size 1um --delta-beta 0"},
		{numbers + "sign = 'positive'", "--delta-beta -9", "--fresnel-number 1,2 --pixel-size 1um --delta-beta -9"},
		{numbers + "sign = 'negative'\ndelta_beta = -9", "--delta-beta 9", "--fresnel-number 1,2 --pixel-size 1um --delta-beta 9"},
		{numbers + "delta_beta = 9", "--material mixed", "--fresnel-number 1,2 --pixel-size 1um --material mixed"},
		{numbers + "material = 'phase'", "--delta-beta 9", "--fresnel-number 1,2 --pixel-size 1um --delta-beta 9"},
		{numbers + "beam_drift = '2%'", "", "--fresnel-number 1,2 --pixel-size 1um --beam-drift 0.02"},
		{numbers + "sign = 'any'", "--delta-beta -9", "--fresnel-number 1,2 --pixel-size 1um --delta-beta -9 --sign any"},
		{numbers + "delta_beta = 9", "--beta-delta 0", "--fresnel-number 1,2 --pixel-size 1um"},
		{numbers + "delta_beta = 9", "--absorption", "--fresnel-number 1,2 --pixel-size 1um --absorption"},
		{numbers + "delta_beta = 9", "--absorption=false", "--fresnel-number 1,2 --pixel-size 1um --delta-beta 9"},
		{numbers + "photons = 9\nautofocus = true", "--gain 2 --autofocus=false", "--fresnel-number 1,2 --pixel-size 1um --gain 2"},
		{numbers + "flat = ['a', 'b']\nthreads = 1", "--flat c", "--fresnel-number 1,2 --pixel-size 1um --flat c --threads 1"},
	} {
		want, _, err := fromFlags(c.same)
		if err != nil {
			t.Fatal(err)
		}
		if got, err := configured(t, c.file, c.flags); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%q with %s: got %+v, %v", c.file, c.flags, got, err)
		}
	}
}

func TestPathsAreRelativeToTheFile(t *testing.T) {
	dir := t.TempDir()
	const content = "holograms = 'h.tif'\nflat = ['flats\\*.tif']\nmask = 'm.png'"
	for line, hologram := range map[string]string{"": filepath.Join(dir, "h.tif"), "other.tif": "other.tif"} {
		o, err := configuredIn(t, dir, content, line+" --dark d.tif")
		want := []string{hologram, filepath.Join(dir, "flats", "*.tif"), "d.tif", filepath.Join(dir, "m.png")}
		if err != nil || !reflect.DeepEqual(o.Inputs(), want) {
			t.Errorf("got %q, %v, want %q", o.Inputs(), err, want)
		}
	}
}

func TestBoundsImplyTheSign(t *testing.T) {
	for line, want := range map[string]holo.Sign{
		"": "", "--delta-beta -3": "", "--max-phase 2": holo.Positive, "--min-phase -1": holo.AnySign,
		"--max-phase 0": holo.Negative, "--min-phase 0 --sign any": holo.Positive, "--min-phase -1 --sign negative": holo.Negative,
	} {
		if _, plan, err := fromFlags("--fresnel-number 1 " + line); err != nil || plan.Settings.Sign != want {
			t.Errorf("%q: got %s, %v", line, plan.Settings.Sign, err)
		}
	}
}
