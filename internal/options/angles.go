package options

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"
)

// Angles are the rotation angles that a user gave, in degrees.
type Angles struct {
	// First and Last belong to the ends of the whole scan, unless there is a List.
	First float64   `json:"first_deg"`
	Last  float64   `json:"last_deg"`
	List  AngleList `json:"list_deg,omitempty"`
	// File is where the List was read, if anywhere.
	File string `json:"file,omitempty"`
}

// An AngleList has an angle for each view. An unknown one is NaN, and null in JSON.
type AngleList []float64

// MarshalJSON implements json.Marshaler.
func (l AngleList) MarshalJSON() ([]byte, error) {
	known := make([]*float64, len(l))
	for i := range l {
		if !math.IsNaN(l[i]) {
			known[i] = &l[i]
		}
	}
	return json.Marshal(known)
}

// UnmarshalJSON implements json.Unmarshaler.
func (l *AngleList) UnmarshalJSON(text []byte) error {
	var known []*float64
	err := json.Unmarshal(text, &known)
	*l = slices.Repeat(AngleList{math.NaN()}, len(known))
	for i, angle := range known {
		if angle != nil {
			(*l)[i] = *angle
		}
	}
	return err
}

// Check refuses a list that does not fit a scan of the given length. Nil angles fit any.
func (a *Angles) Check(views int) error {
	if a == nil || len(a.List) == 0 || len(a.List) == views {
		return nil
	}
	return fmt.Errorf("%s has %d angles, but the scan has %d views: give one for each view of the whole scan, and none for flats or darks",
		strings.TrimSpace("--angles "+a.File), len(a.List), views)
}

// Each returns the angle of every view. If files are missing, places says where
// each view lies among the even steps of a range.
func (a *Angles) Each(views int, places []int) []float64 {
	if len(a.List) > 0 {
		return slices.Clone(a.List)
	}
	angles := make([]float64, views)
	for i := range angles {
		place, last := i, views-1
		if len(places) > 0 {
			place, last = places[i], places[views-1]
		}
		angles[i] = a.First + (a.Last-a.First)*float64(place)/float64(max(last, 1))
	}
	return angles
}

// Warnings are whole sentences on a list that is likely in another unit.
func (a *Angles) Warnings() []string {
	const turnInRadians = 2*math.Pi + 0.01 // with room for rounding, as in 6.29
	if a == nil || len(a.List) < 2 {
		return nil
	}
	if span := slices.Max(a.List) - slices.Min(a.List); span > 0 && span <= turnInRadians {
		return []string{fmt.Sprintf("The angles in %s span only %.3g°. If they are radians, put the header angle_rad above them.", a.File, span)}
	}
	return nil
}

// String is the value of --angles that gives a, or empty if there is none.
func (a *Angles) String() string {
	switch {
	case a == nil:
		return ""
	case len(a.List) > 0:
		return a.File
	}
	return fmt.Sprintf("%v:%v", a.First, a.Last)
}

const anglesKey = "angles"

// AddAnglesFlag defines --angles. otherwise says what holds without it.
func AddAnglesFlag(flags *pflag.FlagSet, angles **Angles, otherwise string) {
	flags.Var(anglesValue{angles}, anglesKey,
		"rotation `angles` in degrees: FIRST:LAST of the scan's first and last view, or a text file with one for each view (default: "+otherwise+")")
}

type anglesValue struct{ angles **Angles }

func (v anglesValue) Set(text string) error {
	if angles, ok := parseAngleRange(text); ok {
		*v.angles = angles
		return nil
	}
	if _, err := os.Stat(text); err != nil {
		return fmt.Errorf("%q is neither FIRST:LAST in degrees, such as 0:179.9, nor a file", text)
	}
	list, err := readAngles(text)
	if err != nil {
		return inFile(text, err)
	}
	path, err := absolutePath(text)
	*v.angles = &Angles{List: list, File: path}
	return err
}

func (v anglesValue) String() string {
	if v.angles == nil {
		return ""
	}
	return (*v.angles).String()
}

func (anglesValue) Type() string { return "angles" }

func parseAngleRange(text string) (*Angles, bool) {
	a, b, _ := strings.Cut(text, ":")
	first, errFirst := strconv.ParseFloat(strings.TrimSpace(a), 64)
	last, errLast := strconv.ParseFloat(strings.TrimSpace(b), 64)
	return &Angles{First: first, Last: last}, errFirst == nil && errLast == nil && isFinite(last-first)
}

// namesAngleFile reports a setting that is a path, though its key may hold a range.
func namesAngleFile(key, text string) bool {
	_, isRange := parseAngleRange(text)
	return key == anglesKey && text != "" && !isRange
}
