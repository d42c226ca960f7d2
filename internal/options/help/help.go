// Package help lists a command's flags by what a user is thinking about.
package help

import (
	"strings"

	"github.com/spf13/pflag"
)

// Width is the number of columns that all help fits.
const Width = 100

// A Group is the heading under which flags are listed.
type Group string

// The groups. A flag in none of them is listed first, under "Flags".
const (
	Input     Group = "Input"
	Geometry  Group = "Geometry"
	Detector  Group = "Detector"
	Specimen  Group = "Specimen"
	Solver    Group = "Solver"
	Views     Group = "Views"
	Layout    Group = "Layout"
	Output    Group = "Output"
	Following Group = "While the scan is recorded"
	Machines  Group = "Many machines"

	first Group = "Flags"
)

var order = []Group{first, Input, Geometry, Detector, Specimen, Solver, Views, Layout, Output, Following, Machines}

const annotation = "group"

// Add adds to flags those that declare defines, as members of g unless declare gave them a group.
func (g Group) Add(flags *pflag.FlagSet, declare func(*pflag.FlagSet)) {
	declared := unsorted()
	declare(declared)
	declared.VisitAll(func(flag *pflag.Flag) {
		if groupOf(flag) == first {
			flag.Annotations = map[string][]string{annotation: {string(g)}}
		}
		flags.AddFlag(flag)
	})
}

// First takes the few flags that most users of a command need out of their groups, to the top.
func First(flags *pflag.FlagSet, names ...string) {
	for _, name := range names {
		delete(flags.Lookup(name).Annotations, annotation)
	}
}

// List returns the flags that are not hidden, each group after a blank line and its heading.
func List(flags *pflag.FlagSet) string {
	var text strings.Builder
	for _, group := range order {
		members := unsorted()
		flags.VisitAll(func(flag *pflag.Flag) {
			if groupOf(flag) == group {
				members.AddFlag(flag)
			}
		})
		if members.HasAvailableFlags() {
			text.WriteString("\n" + string(group) + ":\n" + members.FlagUsagesWrapped(Width))
		}
	}
	return text.String()
}

func groupOf(flag *pflag.Flag) Group {
	if group := flag.Annotations[annotation]; group != nil {
		return Group(group[0])
	}
	return first
}

func unsorted() *pflag.FlagSet {
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	flags.SortFlags = false
	return flags
}
