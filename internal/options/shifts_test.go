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
	table, warnings, err := ReadShifts(shiftsFile(t, text), 2, distances)
	if len(warnings) > 0 {
		t.Errorf("%q warns: %s", text, warnings)
	}
	return table, err
}

func shiftsFile(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "shifts.csv")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestShiftsAreReadAsSaved(t *testing.T) {
	want := [][]Displacement{{{Across: 1.5, Down: -2}}, {{Across: 0, Down: 3.25}}}
	for _, text := range []string{
		"1.5,-2\n0,3.25", "1.5, -2\n0, 3.25", "1,5 -2\n0  3,25\n", "0\t1,5\t-2\n1\t0\t3,25\n",
		"\ufeffScan 7\r\nY (px);X (px);\r\n−2;1,5;\r\n;;\r\n3,25;0;\r\n",
		"# angle dx dy\n0 1.5 -2 # first\n# refill\n90 0 3.25\n",
		"view,x,y,note\n0,1.5,-2,\n1,0,3.25,\n", "x;y;note;who\n1,5;-2\n0;3,25;refill;\n", "note,x,y,more\n,1.5,-2,\n,0,3.25,\n",
		"note\tx\tgap\ty\tmore\n\t1.5\t\t-2\t\nrefill\t0\t\t3.25\t\n", "\tx\ty\n0\t1.5\t-2\n1\t0\t3.25\n",
		"x,y,note\n1.5,-2,refill; beam low\n0,3.25,a\tb\n", "# x,y\n1,5;-2\n0;3,25\n",
		"fit,x,y,error\n#N/A,1.5,-2,#DIV/0!\n#REF!,0,3.25,1\n",
		"########\n### 2 views ###\n#TODO! check\n1.5,-2 #first\n#N/A means none\n0,3.25\n",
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

func TestFailedCellsOfShiftsAreNamed(t *testing.T) {
	for _, cell := range strings.Fields("#N/A #DIV/0! #VALUE! #REF! #NAME? #NUM! #NULL! #SPILL! #NV #WERT! #¡VALOR! #Н/Д ##### Err:502 NA nan") {
		for _, table := range []string{"x,y\n1,2\n@,@", "x,y\n@,@\n1,2", "@,2\n3,4", "1,2\n3,@", "view,x,y\n0,@,2\n1,3,4", "file,x,y\na,@,@\nb,3,4"} {
			for _, separator := range []string{",", ", ", ";", "\t", " "} {
				text := strings.NewReplacer("@", cell, ",", separator).Replace(table)
				if _, err := shiftsFrom(t, text, 1); err == nil || !strings.Contains(err.Error(), `"`+cell+`" is not a finite number`) {
					t.Errorf("%q gives %v", text, err)
				}
			}
		}
	}
}

func TestMissingAxisOfShiftsIsZeroWithAWarning(t *testing.T) {
	for text, c := range map[string]struct {
		missing string
		second  Displacement
	}{
		"view,y\n0,1\n1,2":    {"x", Displacement{Down: 2}},
		"dx,height\n1,5\n2,6": {"y", Displacement{Across: 2}},
	} {
		table, warnings, err := ReadShifts(shiftsFile(t, text), 2, 1)
		if err != nil || table[1][0] != c.second || len(warnings) != 1 || !strings.Contains(warnings[0], "no column for "+c.missing) {
			t.Errorf("%q gives %v, %q, %v", text, table, warnings, err)
		}
	}
}

func TestDoubtfulShiftsAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		"1,2":                           "2 views",
		"1,5,2,5\n3,5,4,5":              "one pair",
		"x (µm),y\n1,2\n3,4":            "is a length",
		"y,z\n1,2\n3,4":                 "either axis",
		"a,b\n1,2\n3,4":                 "names no axis",
		"x,y\n1,nan\n3,4":               "line 2",
		"view,x,y\n1,1,2\n0,3,4":        "sort the rows",
		"x,y\n1,\n3,\n":                 "line 2: a shift is empty",
		"x\ty\tangle\n1\t2\t0\n\t4\t90": "line 3: a shift is empty",
		"x y angle\n1 2 0\n4 90":        "line 3 has 2 cells",
		"7 1 2\n3 3 4":                  "header",
	} {
		if _, err := shiftsFrom(t, text, 1); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", text, err, want)
		}
	}
}
