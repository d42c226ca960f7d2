// Package units reads and writes quantities such as "6.5um" and "11 keV".
//
// A unit only moves the decimal point, so all spellings of a quantity give the
// same float64, and a written quantity reads back exactly.
package units

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Length is in metres.
type Length float64

// Energy is in electronvolts.
type Energy float64

// ParseLength reads a positive, finite length with its unit.
func ParseLength(text string) (Length, error) {
	value, err := length.parse(text)
	return Length(value), err
}

// ParseEnergy reads a positive, finite energy with its unit.
func ParseEnergy(text string) (Energy, error) {
	value, err := energy.parse(text)
	return Energy(value), err
}

func (l Length) String() string { return length.format(float64(l)) }
func (e Energy) String() string { return energy.format(float64(e)) }

// MarshalText implements encoding.TextMarshaler.
func (l Length) MarshalText() ([]byte, error) { return []byte(l.String()), nil }

// MarshalText implements encoding.TextMarshaler.
func (e Energy) MarshalText() ([]byte, error) { return []byte(e.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (l *Length) UnmarshalText(text []byte) (err error) {
	*l, err = ParseLength(string(text))
	return err
}

// UnmarshalText implements encoding.TextUnmarshaler.
func (e *Energy) UnmarshalText(text []byte) (err error) {
	*e, err = ParseEnergy(string(text))
	return err
}

// unit is 10^exponent base units.
type unit struct {
	exponent int
	names    []string
}

type dimension struct {
	// written units are in descending order, with the name to write first.
	written []unit
	// alsoRead units are accepted and never written.
	alsoRead []unit
	// choices lists the units for an error message.
	choices string
}

// Case counts where it tells milli from mega. Micro and ångström each have two
// code points, and macOS decomposes Å.
var (
	length = dimension{
		written: []unit{
			{0, []string{"m"}},
			{-3, []string{"mm"}},
			{-6, []string{"um", "\u00b5m", "\u03bcm", "micron", "microns"}},
			{-9, []string{"nm"}},
			{-12, []string{"pm"}},
		},
		alsoRead: []unit{
			{-2, []string{"cm"}},
			{-10, []string{"A", "\u00c5", "\u212b", "A\u030a", "angstrom", "Angstrom"}},
		},
		choices: "m, cm, mm, um, µm, nm, Å, A or pm",
	}
	energy = dimension{
		written: []unit{
			{6, []string{"MeV"}},
			{3, []string{"keV", "kev", "KeV", "Kev", "KEV"}},
			{0, []string{"eV", "ev", "EV"}},
		},
		choices: "eV, keV or MeV",
	}
)

// quantityPattern captures the digits, the exponent and the unit.
var quantityPattern = regexp.MustCompile(`^([+-]?(?:\d+\.?\d*|\.\d+))(?:[eE]([+-]?\d{1,4}))?(.*)$`)

func (d dimension) parse(text string) (float64, error) {
	parts := quantityPattern.FindStringSubmatch(strings.TrimSpace(text))
	if parts == nil {
		return 0, fmt.Errorf("%q is not a finite number followed by a unit (%s)", text, d.choices)
	}
	u, err := d.lookUp(strings.TrimSpace(parts[3]))
	if err != nil {
		return 0, fmt.Errorf("%q %w", text, err)
	}
	value := shift(parts[1], parts[2], u.exponent)
	if value <= 0 || math.IsInf(value, 0) {
		return 0, fmt.Errorf("%q must be positive and finite", text)
	}
	return value, nil
}

// lookUp returns the named unit, or an error that continues a sentence about
// the quantity.
func (d dimension) lookUp(name string) (unit, error) {
	for _, u := range slices.Concat(d.written, d.alsoRead) {
		if slices.Contains(u.names, name) {
			return u, nil
		}
	}
	switch {
	case name == "":
		return unit{}, fmt.Errorf("has no unit: add %s", d.choices)
	case strings.HasPrefix(name, ","):
		return unit{}, errors.New("has a comma: write one number, with a point for decimals")
	default:
		return unit{}, fmt.Errorf("has the unknown unit %q: use %s", name, d.choices)
	}
}

// format uses the largest unit that keeps the number at 1 or more.
func (d dimension) format(value float64) string {
	digits, exponent, finite := strings.Cut(strconv.FormatFloat(value, 'e', -1, 64), "e")
	if !finite {
		return digits
	}
	power, _ := strconv.Atoi(exponent) // FormatFloat wrote it.
	u := d.written[len(d.written)-1]
	if i := slices.IndexFunc(d.written, func(u unit) bool { return u.exponent <= power }); i >= 0 {
		u = d.written[i]
	}
	text := strconv.FormatFloat(shift(digits, exponent, -u.exponent), 'g', -1, 64) + u.names[0]
	if back, err := d.parse(text); err == nil && back != value {
		// The shifted number has no float64 that keeps all its digits.
		return fmt.Sprintf("%se%d%s", digits, power-u.exponent, u.names[0])
	}
	return text
}

// shift returns digits × 10^(exponent + places), rounded once. The strings are
// well formed; an empty exponent is 0, and overflow gives an infinity.
func shift(digits, exponent string, places int) float64 {
	power, _ := strconv.Atoi(exponent)
	value, _ := strconv.ParseFloat(digits+"e"+strconv.Itoa(power+places), 64)
	return value
}
