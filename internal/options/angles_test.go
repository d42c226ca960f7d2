package options

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/pflag"
)

func TestAnglesSkipMissingFiles(t *testing.T) {
	if got := (&Angles{Last: 180}).Each(6, []int{0, 1, 2, 4, 5, 6}); !slices.Equal(got, []float64{0, 30, 60, 120, 150, 180}) {
		t.Errorf("got %v", got)
	}
}

func anglesIn(t *testing.T, text string) (AngleList, error) {
	path := filepath.Join(t.TempDir(), "angles.txt")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	angles, err := readAngles(path)
	if err != nil {
		return nil, err
	}
	return angles.List, nil
}

func TestAnglesAsTheyAreSaved(t *testing.T) {
	want := AngleList{0, 22.5, -90}
	for _, text := range []string{
		"0\n22.5\n-90", "\ufeff0\r\n\r\n22.5\r\n−90\r\n", "0, 22.5, -90\n", "```\n0\n22.5\n-90\n```\n", "[0. 22.5 -90.]", "0°\n22.5 deg\n-90°\n",
		"Scan 12 of the tooth\n0\n22.5 # refill\n-90\n", "0\n22,5\n-90\n", "Rotation angle\n0,0\n22,5\n-90,0\n",
		"0 0\n1 22.5\n2 -90\n", "view;theta (deg);ring\n1;0;200\n2;22,5;199\n3;-90;198\n", ",angle\n0,0\n1,22.5\n2,-90\n",
		"file,angle\na.tif,0\nb.tif,22.5\nc.tif,-90\n", "# angle_rad\n0\n0.39269908169872414\n-1.5707963267948966\n",
	} {
		if got, err := anglesIn(t, text); err != nil || !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-12 }) {
			t.Errorf("%q gives %v, %v", text, got, err)
		}
	}
	for text, want := range map[string]string{
		"":                             "no numbers",
		"0\n#N/A\n30\n":                `line 2: "#N/A"`,
		"nan\n15\n":                    `line 1: "nan"`,
		"0,5\n1,5\n2,5\n":              "decimal comma",
		"view\n0\n1\n":                 "name each",
		"view,angle\n0,\n1,\n":         `line 2: ""`,
		"0 3\n15 4\n":                  "name each",
		"view,angle\n0,0\n2,30\n1,9\n": "does not count up",
		"view,angle\n0,0.0\n1,\n":      `line 3: ""`,
	} {
		if got, err := anglesIn(t, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, %v", text, got, err)
		}
	}
}

func TestAngleFileOfASettingsFileLiesBesideIt(t *testing.T) {
	dir := t.TempDir()
	for name, text := range map[string]string{"mine.toml": "angles = 'theta.txt'", "theta.txt": "0\n70"} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	var angles *Angles
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	AddAnglesFlag(flags, &angles, "")
	if err := ApplyFile(filepath.Join(dir, "mine.toml"), flags, flags, nil); err != nil || !slices.Equal(angles.List, AngleList{0, 70}) {
		t.Errorf("got %v, %v", angles, err)
	}
}
