package options

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"github.com/spf13/pflag"
)

// Angles are the rotation angles that a user gave. Each needs those that InDegrees returns.
type Angles struct {
	// First and Last belong to the ends of the whole scan, unless there is a List.
	First float64   `json:"first_deg"`
	Last  float64   `json:"last_deg"`
	List  AngleList `json:"list_deg,omitempty"`
	// File is where the List was read, if anywhere.
	File string `json:"file,omitempty"`
	// Converted says that the file's header named radians, and the List is already in degrees.
	Converted bool `json:"converted,omitempty"`
	// From, if set, replaces the range and the list.
	From AngleSource `json:"from,omitempty"`
	Unit AngleUnit   `json:"unit,omitempty"`
}

// An AngleSource is a part of the scan that has its angles.
type AngleSource string

// FromInput is for a unit that was given alone.
const (
	FromNames AngleSource = "names"
	FromInput AngleSource = "input"
)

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

// String is the value of --angles that gives a, or empty if there is none.
func (a *Angles) String() string {
	switch {
	case a == nil, a.From == FromInput:
		return ""
	case a.From == FromNames:
		return string(FromNames)
	case len(a.List) > 0:
		return a.File
	}
	return fmt.Sprintf("%v:%v", a.First, a.Last)
}

// AngleKeys are Angles in a settings file, as their flags take them.
type AngleKeys struct {
	Angles string    `toml:"angles,omitempty"`
	Unit   AngleUnit `toml:"angle_unit,omitempty"`
}

// Keys is empty for nil.
func (a *Angles) Keys() AngleKeys {
	if a == nil {
		return AngleKeys{}
	}
	return AngleKeys{strings.ToValidUTF8(a.String(), "\ufffd"), a.Unit}
}

var angleLine = regexp.MustCompile(`(?m)^[ \t]*(angles|angle_unit)[ \t]*=.*\n?`)

// In returns the text of a settings file with these keys in place of its own.
func (k AngleKeys) In(settings string) (string, error) {
	keys, err := toml.Marshal(k)
	return strings.TrimSuffix(angleLine.ReplaceAllString(settings, ""), "\n") + "\n" + string(keys), err
}

const anglesKey, angleUnitFlag = "angles", "angle-unit"

// AddAnglesFlag defines --angles and --angle-unit. otherwise says what holds without them.
func AddAnglesFlag(flags *pflag.FlagSet, angles **Angles, otherwise string) {
	flags.Var(anglesValue{angles}, anglesKey,
		"rotation `angles` in degrees: FIRST:LAST of the scan's first and last view, a text file with one for each view, or the word names for those in the files' names (default: "+otherwise+")")
	var unit AngleUnit
	choice := Choice(&unit, []AngleUnit{Degrees, Radians})
	flags.Var(flagValue{text: choice.String, set: func(text string) error {
		err := choice.Set(text)
		*angles = (&Angles{From: FromInput, Unit: unit}).Over(*angles)
		return err
	}}, angleUnitFlag, "`unit` of the angles, whatever their source says: degrees or radians")
}

type anglesValue struct{ angles **Angles }

func (v anglesValue) Set(text string) error {
	angles, err := parseAngles(text)
	if err != nil {
		return err
	}
	angles.Unit, *v.angles = (*v.angles).Keys().Unit, angles
	return nil
}

func parseAngles(text string) (*Angles, error) {
	if angles, ok := parseAngleRange(text); ok {
		return angles, nil
	}
	if text == string(FromNames) {
		return &Angles{From: FromNames}, nil
	}
	if _, err := os.Stat(text); err != nil {
		return nil, fmt.Errorf("%q is neither FIRST:LAST in degrees, such as 0:179.9, nor a file, nor the word %s", text, FromNames)
	}
	angles, err := readAngles(text)
	if err != nil {
		return nil, inFile(text, err)
	}
	angles.File, err = absolutePath(text)
	return angles, err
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
	return key == anglesKey && text != "" && text != string(FromNames) && !isRange
}

// IsRange reports angles that are merely even steps from First to Last.
func (a *Angles) IsRange() bool { return a != nil && a.From == "" && len(a.List) == 0 }
