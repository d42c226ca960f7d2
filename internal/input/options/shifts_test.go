package options

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
)

func shiftsFrom(t *testing.T, text string, distances int) ([][]Displacement, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "shifts.csv")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return ReadShifts(path, 2, distances)
}

func TestShiftsAreReadAsSaved(t *testing.T) {
	want := [][]Displacement{{{Across: 1.5, Down: -2}}, {{Across: 0, Down: 3.25}}}
	for _, text := range []string{
		"1.5,-2\n0,3.25", "1.5, -2\n0, 3.25", "1,5 -2\n0  3,25\n", "0\t1,5\t-2\n1\t0\t3,25\n",
		"\ufeffScan 7\r\nY (px);X (px);\r\n−2;1,5;\r\n;;\r\n3,25;0;\r\n",
		"# angle dx dy\n0 1.5 -2 # first\n# refill\n90 0 3.25\n",
		"file,x,y\na.tif,\"1,5\",-2\nb.tif,0,\"3,25\"\n",
		"\xff\xfe" + strings.Join(strings.Split("1.5 -2\n0 3.25", ""), "\x00") + "\x00",
	} {
		if got, err := shiftsFrom(t, text, 2); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%q gives %v, %v", text, got, err)
		}
	}
	got, err := shiftsFrom(t, "x1,x2,y1,y2\n1,2,3,4\n5,6,7,8", 2)
	if err != nil || !reflect.DeepEqual(got, [][]Displacement{{{1, 3}, {2, 4}}, {{5, 7}, {6, 8}}}) {
		t.Errorf("two distances give %v, %v", got, err)
	}
}

func TestDoubtfulShiftsAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		"1,2":                    "2 views",
		"1,5,2,5\n3,5,4,5":       "one pair",
		"x (µm),y\n1,2\n3,4":     "is a length",
		"y,z\n1,2\n3,4":          "either axis",
		"a,b\n1,2\n3,4":          "names no axis",
		"x,y\n1,nan\n3,4":        "line 2",
		"view,x,y\n1,1,2\n0,3,4": "sort the rows",
		"7 1 2\n3 3 4":           "header",
	} {
		if _, err := shiftsFrom(t, text, 1); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", text, err, want)
		}
	}
}
