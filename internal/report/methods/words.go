package methods

import (
	"math"
	"strconv"
	"strings"
	"unicode"

	"github.com/phaseret/phaseret/internal/format/units"
)

func each[T, U any](values []T, convert func(T) U) []U {
	converted := make([]U, len(values))
	for i, value := range values {
		converted[i] = convert(value)
	}
	return converted
}

// list returns "a", "a and b" or "a, b and c".
func list(items []string) string {
	if len(items) < 2 {
		return strings.Join(items, "")
	}
	last, and := len(items)-1, " and "
	if strings.Contains(items[last-1], and) {
		and = ", and "
	}
	return strings.Join(items[:last], ", ") + and + items[last]
}

// measure returns "a distance of 1 m" or "distances of 1 m and 2 m".
func measure(noun string, values []string) string {
	if len(values) == 1 {
		return "a " + noun + " of " + values[0]
	}
	return noun + "s of " + list(values)
}

func count(n int, noun string) string { return counted(strconv.Itoa(n), noun) }

func counted(number, noun string) string {
	if number == "1" {
		return "one " + noun
	}
	return number + " " + noun + "s"
}

func round(x float64, significant int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', significant, 64), 64) // It parses what it wrote.
	return rounded
}

// digits writes a number as print does, without an exponent.
func digits(x float64, significant int) string {
	return strings.Replace(strconv.FormatFloat(round(x, significant), 'f', -1, 64), "-", "−", 1)
}

func threeDigits(x float64) string { return digits(x, 3) }
func whole(x float64) string       { return strconv.FormatFloat(math.Round(x), 'f', 0, 64) }

// length drops the digits that a file's float32 or a change of unit added.
func length(l units.Length) string { return spaced(units.Length(round(float64(l), 6)).String()) }

// spaced turns "6.5um" into "6.5 µm".
func spaced(quantity string) string {
	number := strings.TrimRightFunc(quantity, unicode.IsLetter)
	return strings.TrimSpace(number) + " " + strings.Replace(quantity[len(number):], "um", "µm", 1)
}
