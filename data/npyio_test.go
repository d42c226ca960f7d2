package data

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"codeberg.org/sbinet/npyio"
	"gonum.org/v1/gonum/mat"
)

func TestNpyioReadsWhatWriteNPYWrites(t *testing.T) {
	a := Frame{Rows: 2, Cols: 3, Pix: []float32{1, -2.5, 3e-40, float32(math.NaN()), float32(math.Inf(1)), 6}}
	b := Frame{Rows: 2, Cols: 3, Pix: []float32{7, 8, 9, 10, 11, 12}}
	for _, c := range []struct {
		frames []Frame
		shape  []int
		pixels []float32
	}{
		{[]Frame{a}, []int{2, 3}, a.Pix},
		{[]Frame{a, b, b, a}, []int{4, 2, 3}, slices.Concat(a.Pix, b.Pix, b.Pix, a.Pix)},
	} {
		var file bytes.Buffer
		if err := WriteNPY(&file, c.frames...); err != nil {
			t.Fatal(err)
		}
		reader := must(npyio.NewReader(&file))
		var got []float32
		err := reader.Read(&got)
		if array := reader.Header.Descr; err != nil || array.Fortran || !slices.Equal(array.Shape, c.shape) || slices.Compare(got, c.pixels) != 0 || file.Len() > 0 {
			t.Errorf("npyio finds %v with %v, and leaves %d bytes; error %v", reader.Header, got, file.Len(), err)
		}
	}
}

func TestAMatrixThatNpyioWroteIsRead(t *testing.T) {
	want := mat.NewDense(2, 3, []float64{1, 2, 3, 4, 5, 6.5})
	var file bytes.Buffer
	if err := npyio.Write(&file, want); err != nil {
		t.Fatal(err)
	}
	if got := must(ReadFrame(save(t, file.Bytes()))).Dense(); !mat.Equal(got, want) {
		t.Errorf("got %v", mat.Formatted(got))
	}
}

// npyWith has six samples of one byte after any dictionary.
func npyWith(dictionary string) []byte {
	lead := binary.LittleEndian.AppendUint32([]byte("\x93NUMPY\x03\x00"), uint32(len(dictionary)))
	return slices.Concat(lead, []byte(dictionary), []byte{1, 2, 3, 4, 5, 6})
}

// npyio alone refuses, misreads or panics on these.
var unusualDictionaries = map[string]string{
	"no newline":    `{'descr': '|u1', 'fortran_order': False, 'shape': (2, 3), }`,
	"no last comma": "{'descr': '|u1', 'fortran_order': False, 'shape': (2, 3)}\n",
	"no spaces":     "{'descr':'u1','fortran_order':False,'shape':(2,3)}\n",
	"more spaces":   "{ 'descr' : '=u1' ,\n'fortran_order' : False ,\t'shape' : ( 2 , 3 , ) , }\n",
	"double quotes": `{"descr": "|u1", "fortran_order": False, "shape": (2, 3), }` + "\n",
	"other order":   "{'shape': (2, 3), 'descr': '|u1', 'fortran_order': False, }\n",
	"Python 2":      "{'descr': '|u1', 'fortran_order': False, 'shape': (2L, 3L), }\n",
	"further key":   "{'note': {}, 'descr': '|u1', 'fortran_order': False, 'shape': (2, 3), }\n",
}

func TestAnyLayoutOfTheNPYHeaderIsRead(t *testing.T) {
	for name, dictionary := range unusualDictionaries {
		got, err := ReadFrame(save(t, npyWith(dictionary)))
		if err != nil || got.Rows != 2 || !slices.Equal(got.Pix, []float32{1, 2, 3, 4, 5, 6}) {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
	}
}

func TestBrokenNPYHeadersAreNamed(t *testing.T) {
	const lead = "{'descr': '|u1', 'fortran_order': False, 'shape': "
	for dictionary, cause := range map[string]string{
		"":                                      "lacks a valid",
		lead + "}\n":                            "lacks a valid",
		lead + "(}), }\n":                       "lacks a valid",
		lead + "(2, 3, }\n":                     "lacks a valid",
		lead + "(2, 3.0), }\n":                  `axis of length "3.0"`,
		lead + "(2, L, 3), }\n":                 `axis of length "L"`,
		lead + "(-2, -3), }\n":                  `axis of length "-2"`,
		lead + "(2, 18446744073709551615), }\n": `axis of length "18446744073709551615"`,

		"{'descr': '}', 'fortran_order': False, 'shape': (2, 3), }\n": "lacks a valid",
	} {
		if _, err := readContent(npyWith(dictionary)); !errors.Is(err, ErrMalformed) || !strings.Contains(err.Error(), cause) {
			t.Errorf("%q: got %v, want %q", dictionary, err, cause)
		}
	}
}

// FuzzNPYHeader keeps the header's length right, so that every input reaches the parser.
func FuzzNPYHeader(f *testing.F) {
	for _, dictionary := range unusualDictionaries {
		f.Add(dictionary)
	}
	f.Fuzz(func(t *testing.T, dictionary string) { checkAnyContent(t, npyWith(dictionary)) })
}
