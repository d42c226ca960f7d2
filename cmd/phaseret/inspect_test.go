package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/phaseret/phaseret/data"
)

func TestInspectLeavesGapsOutOfTheRange(t *testing.T) {
	const seven, nine, allOnes = "\x07\x00\x00\x00", "\x09\x00\x00\x00", "\xff\xff\xff\xff"
	for _, c := range []struct{ dataType, pixels, want string }{
		{"UnsignedInteger", seven + allOnes + nine, "min 7 max 9 non-finite 1 negative 0 saturated 0"},
		{"SignedInteger", seven + allOnes + "\xfe\xff\xff\xff", "min 7 max 7 non-finite 0 negative 2 saturated 0"},
		{"SignedInteger", seven + allOnes + "\xfd\xff\xff\xff", "min -3 max 7 non-finite 0 negative 2 saturated 0"},
		{"UnsignedShort", "\x07\x00" + allOnes, "min 7 max 65535 non-finite 0 negative 0 saturated 2"},
	} {
		path := filepath.Join(t.TempDir(), "frame.edf")
		content := fmt.Sprintf("{\nDim_1 = 3 ;\nDim_2 = 1 ;\nByteOrder = LowByteFirst ;\nDataType = %s ;\n}\n%s", c.dataType, c.pixels)
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		var out bytes.Buffer
		execute(t.Context(), []string{"inspect", path}, &out, &out)
		if got := strings.Join(strings.Fields(out.String()), " "); !strings.HasSuffix(got, c.want) {
			t.Errorf("%s: got %q, want %q", c.dataType, got, c.want)
		}
	}
}

func TestInspectWarnsOfJPEG(t *testing.T) {
	var out, messages bytes.Buffer
	code := execute(t.Context(), []string{"inspect", filepath.Join(repository, "data/testdata/special/ramp-l.jpg")}, &out, &messages)
	if code != exitDone || !strings.Contains(messages.String(), "warning: JPEG is lossy") {
		t.Errorf("exit code %d, said %q", code, &messages)
	}
}

func TestInspectGivesTheViewsOfAFolderOrPattern(t *testing.T) {
	s := tinyScan{T: t, dir: t.TempDir()}
	s.put("scan/notes.txt", []byte("ring refilled"))
	for name, value := range map[string]float32{"view8": 3, "view9": 5, "view11": 7, "flat1": 100} {
		s.save("scan/"+name+".npy", data.Frame{Rows: 1, Cols: 2, Pix: []float32{value, value}})
	}
	s.put("scan/view10.npy", []byte("cut short"))
	s.says("phaseret inspect scan", "view8.npy\nlast view", "notes.txt", "flat1.npy", "cannot be read, and would fail: view 2")
	for _, input := range []string{"scan", "scan/view*.npy"} {
		var out, messages bytes.Buffer
		execute(t.Context(), []string{"inspect", s.path(input), "--json"}, &out, &messages)
		var found inspection
		s.must(json.Unmarshal(out.Bytes(), &found))
		want := []string{s.path("scan/view8.npy"), s.path("scan/view9.npy"), s.path("scan/view10.npy"), s.path("scan/view11.npy")}
		if !slices.Equal(found.Views, want) || found.Frames != 4 || found.Columns != 2 || found.SampleType != "float32" || *found.Min != 3 || *found.Max != 7 {
			t.Errorf("%s gives %s", input, &out)
		}
	}
}
