package options

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"
)

// Positive returns a flag value that takes a positive, finite number.
func Positive(target *float64) pflag.Value { return Parsed(target, parsePositive) }

// Choice returns a flag value that takes one of choices, in any case.
func Choice[T ~string](target *T, choices []T) pflag.Value {
	return Parsed(target, func(text string) (T, error) {
		value := T(strings.ToLower(strings.TrimSpace(text)))
		if !slices.Contains(choices, value) {
			return "", fmt.Errorf("%q is not one of %s", text, Join(choices, ", "))
		}
		return value, nil
	})
}

// AtLeast returns a flag value that takes a whole number from least on.
func AtLeast(target *int, least int) pflag.Value { return Parsed(target, atLeast(least)) }

// Rectangle returns a flag value that takes a Region.
func Rectangle(target *Region) pflag.Value { return Parsed(target, parseRegion) }

// Repeated returns a flag value that passes the text of each use to add.
func Repeated(add func(text string) error) pflag.Value {
	return flagValue{set: add, text: func() string { return "" }}
}

// OneOf returns the choice that text names, in any case. Its error suggests the nearest.
func OneOf[T ~string](what, text string, choices []T) (T, error) {
	value := T(strings.ToLower(strings.TrimSpace(text)))
	if slices.Contains(choices, value) {
		return value, nil
	}
	hint := "choose"
	if guess, found := nearest(text, strings.Split(Join(choices, "\n"), "\n")); found && value != "" {
		hint = fmt.Sprintf("did you mean %q? Choose", guess)
	}
	return "", fmt.Errorf("unknown %s %q: %s from %s", what, text, hint, Join(choices, ", "))
}

// flagValue implements pflag.Value. Its type is named in the flag's usage text.
type flagValue struct {
	set  func(text string) error
	text func() string
}

func (v flagValue) Set(text string) error { return v.set(text) }
func (v flagValue) String() string        { return v.text() }
func (flagValue) Type() string            { return "value" }

// Parsed returns a flag value that takes whatever parse does.
func Parsed[T comparable](target *T, parse func(string) (T, error)) pflag.Value {
	return flagValue{
		set: func(text string) (err error) {
			*target, err = parse(text)
			return err
		},
		text: func() string {
			if unset := *new(T); *target == unset {
				return ""
			}
			return fmt.Sprint(*target)
		},
	}
}

// optional is for an option whose zero differs from its absence.
func optional[T comparable](target **T, parse func(string) (T, error)) pflag.Value {
	return flagValue{
		set: func(text string) error {
			value, err := parse(text)
			*target = &value
			return err
		},
		text: func() string {
			if *target == nil {
				return ""
			}
			return fmt.Sprint(**target)
		},
	}
}

// paths adds one path at each use. A comma may be part of a name.
func paths(target *[]string) pflag.Value {
	return flagValue{
		set: func(text string) error {
			if text == "" {
				return errors.New("the path is empty")
			}
			*target = append(*target, text)
			return nil
		},
		text: func() string { return Join(*target, " ") },
	}
}

func atLeast(least int) func(string) (int, error) {
	return func(text string) (int, error) {
		value, err := strconv.Atoi(strings.TrimSpace(text))
		if err != nil || value < least {
			return 0, fmt.Errorf("%q must be a whole number, %d or more", text, least)
		}
		return value, nil
	}
}

// list takes values separated by commas. The flag's first use replaces what
// target held, and later uses add to it.
func list[T comparable](target *[]T, parse func(string) (T, error)) pflag.Value {
	var given []T
	return flagValue{
		set: func(text string) error {
			items := strings.Split(text, ",")
			for _, item := range items {
				value, err := parse(item)
				if err != nil && len(items) > 1 {
					return fmt.Errorf("%w (commas separate distances; decimals take a point)", err)
				}
				if err != nil {
					return err
				}
				given = append(given, value)
			}
			*target = given
			return nil
		},
		text: func() string { return Join(*target, ",") },
	}
}

func parseNumber(text string) (float64, error) {
	value, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil {
		return 0, fmt.Errorf("%q is not a finite number such as 250, 0.003 or 3e-3", text)
	}
	return value, nil
}

func parsePositive(text string) (float64, error) {
	value, err := parseNumber(text)
	if err == nil && !isPositive(value) {
		return 0, fmt.Errorf("%q must be positive and finite", text)
	}
	return value, err
}

// Join lists values for a help text or a message.
func Join[T comparable](values []T, separator string) string {
	texts := make([]string, len(values))
	for i, value := range values {
		texts[i] = fmt.Sprint(value)
	}
	return strings.Join(texts, separator)
}
