package source

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/phaseret/phaseret/internal/format/facility"
)

// folder makes a new working directory with the folder s of these files.
func folder(t *testing.T, names string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for name := range strings.FieldsSeq(names) {
		write(t, filepath.Join("s", name), 2, 1)
	}
}

func baseNames(t *testing.T, s *Sequence, err error) string {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(strings.Join(s.Paths(), " "), "s"+string(filepath.Separator), "")
}

func TestSeriesAreToldApart(t *testing.T) {
	for _, c := range []struct{ views, flats, darks, rest string }{
		{"proj_0.tif proj_1.tif", "flat_0.tif flat_1.tif flat_2.tif", "dark_0.tif", "thumb_0.tif thumb_1.tif ._proj_0.tif"},
		{"bone0000.edf bone0001.edf bone0002.edf", "ref0000_0000.edf ref0000_0002.edf", "dark.edf", "refHST0000.edf darkend0000.edf"},
		{"tomo9.tif tomo10.tif tomo11.tif", "FF1.tif", "DF1.tif", "overview.tif"},
		{"dark_rye_1.tif dark_rye_2.tif", "dark_rye_flat_1.tif", "dark_rye_dark_1.tif", ""},
		{"x_1_img.tif x_2_img.tif x_5_img.tif x_6_img.tif", "x_3_ref.tif x_4_ref.tif", "x_0_dar.tif", ""},
		{"flatworm_1.tif flatworm_2.tif", "flatwormbak_1.tif", "flatwormdrk_1.tif", ""},
	} {
		folder(t, strings.Join([]string{c.views, c.flats, c.darks, c.rest}, " "))
		for part, want := range map[facility.Part]string{facility.Projections: c.views, facility.Flats: c.flats, facility.Darks: c.darks} {
			s, err := (Views{}).OpenPart(part, "s")
			if got := baseNames(t, s, err); got != want || s.Places() != nil {
				t.Errorf("%s are %s at %v, want %s", part, got, s.Places(), want)
			}
		}
		expanded, _ := filepath.Glob("s/*")
		s, err := Views{}.OpenSeries(expanded...)
		if got := baseNames(t, s, err); got != c.views || !strings.Contains(strings.Join(s.Warnings(), " "), "--flat 's'") {
			t.Errorf("expanded: %s with %q", got, s.Warnings())
		}
	}
}

func TestGivenFilesAreNoViews(t *testing.T) {
	folder(t, "a1.tif a2.tif a3.tif a4.tif a5.tif b1.tif b2.tif b3.tif")
	if _, err := (Views{}).Open("s"); err == nil || !strings.Contains(err.Error(), "several series") {
		t.Errorf("two series: %v", err)
	}
	v := Views{Others: map[facility.Part][]string{facility.Flats: {"./s/a3.tif"}, facility.Darks: {"s/b*"}}}
	for _, inputs := range [][]string{{"s"}, {"s/a1.tif", "s/b1.tif", "s/a2.tif", "s/a4.tif", "s/a5.tif"}} {
		s, err := v.OpenSeries(inputs...)
		if got := baseNames(t, s, err); got != "a1.tif a2.tif a4.tif a5.tif" || s.Places() != nil || s.Warnings() != nil {
			t.Errorf("%s at %v with %q", got, s.Places(), s.Warnings())
		}
	}
	if _, err := v.Open("s/b*"); err == nil || !strings.Contains(err.Error(), "no view is left") {
		t.Errorf("only darks: %v", err)
	}
}

func TestNumbersInNames(t *testing.T) {
	for _, c := range []struct {
		names, warning string
		places         []int
	}{
		{"p_00.tif p_01.tif p_03.tif p_04.tif", "p_02.tif", []int{0, 1, 3, 4}},
		{"p8.tif p9.tif p12.tif", "2 files between", []int{0, 1, 4}},
		{"p_-90.tif p_-60.tif p_-30.tif p_0.tif p_30.tif", "signs", nil},
		{"p-1.5.tif p-0.75.tif p0.tif p+1.5.tif", "the file between", []int{0, 1, 2, 4}},
		{"p_m10.tif p_m5.tif p_p0.tif p_p5.tif", "signs", nil},
		{"p-1.tif p-2.tif p-3.tif", "", nil},
		{"p_0.tif p_0.25.tif p_0.5.tif p_0.75.tif p_1.tif", "", nil},
		{"p_0.0.tif p_0.3.tif p_0.7.tif p_1.0.tif p_1.3.tif", "", nil},
		{"p0_90.tif p1_-60.tif p2_30.tif", "", nil},
		{"r1_1.tif r1_2.tif r2_1.tif r2_2.tif", "repeat", nil},
		{"t100.tif t101.tif t900.tif", "unevenly", nil},
	} {
		folder(t, c.names)
		s, err := (Views{}).Open("s")
		got, warnings := baseNames(t, s, err), strings.Join(s.Warnings(), " ")
		if got != c.names || !slices.Equal(s.Places(), c.places) || !strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "" {
			t.Errorf("%s: got %s at %v with %q", c.names, got, s.Places(), warnings)
		}
	}
}
