package npy

import (
	"encoding/binary"
	"fmt"
	"regexp"
	"strings"

	"github.com/phaseret/phaseret/data/internal/raster"
)

// No value may hold a brace or a quote: npyio would take it for the end of the dictionary, or for a key.
var (
	descrEntry   = regexp.MustCompile(`['"]descr['"]\s*:\s*(?:['"]([^'"}]*)['"]|(\[))`)
	fortranEntry = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	shapeEntry   = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([^)'}]*)\)`)
)

// standardise returns a header with the same entries, laid out as NumPy does today.
//
// The format allows any Python dictionary. npyio cuts the text at fixed distances
// from its keys, and so panics or misreads if their order, the spacing, the last
// comma or the newline differs. Nor does it know version 3, or Python 2's 512L.
func standardise(dictionary string) ([]byte, error) {
	descr := descrEntry.FindStringSubmatch(dictionary)
	fortran := fortranEntry.FindStringSubmatch(dictionary)
	shape := shapeEntry.FindStringSubmatch(dictionary)
	if descr == nil || fortran == nil || shape == nil {
		return nil, raster.Malformedf("the NPY header lacks a valid descr, fortran_order or shape")
	}
	if descr[2] != "" {
		return nil, raster.Unsupportedf("a structured NPY array; save the field that holds the image")
	}
	axes := strings.Fields(strings.ReplaceAll(shape[1], ",", " "))
	for i, axis := range axes {
		if axis != "L" { // npyio would pass over an empty axis
			axes[i] = strings.TrimSuffix(axis, "L")
		}
	}
	text := fmt.Sprintf("{'descr': '%s', 'fortran_order': %s, 'shape': (%s), }\n", descr[1], fortran[1], strings.Join(axes, ", "))
	return append(binary.LittleEndian.AppendUint32([]byte(Magic+"\x02\x00"), uint32(len(text))), text...), nil
}
