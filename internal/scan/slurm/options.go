package slurm

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/kballard/go-shellquote"
)

// Options are a user's arguments for sbatch. They are a pflag.Value.
type Options []string

// reserved lists the options of sbatch that would break a Job.
var reserved = []struct{ long, shortest, short, reason string }{
	{"--array", "--ar", "-a", "the number of tasks is set by --tasks"},
	{"--wrap", "--wr", "", "phaseret writes the script"},
	{"--wait", "--wait", "-W", "the final job would not be submitted until the tasks end"},
	{"--quiet", "--qui", "-Q", "it hides the job's ID"},
	{"--test-only", "--te", "", "use --print-script to see what would be submitted"},
	{"--help", "--he", "-h", "it submits nothing"},
	{"--usage", "--usa", "", "it submits nothing"},
	{"--version", "--vers", "-V", "it submits nothing"},
}

// Set adds one or more options, split as a shell would but not expanded.
func (o *Options) Set(text string) error {
	words, err := shellquote.Split(text)
	if err != nil {
		return fmt.Errorf("%w: quote as in a shell", err)
	}
	if len(words) == 0 {
		return errors.New("it is empty: give an option such as --partition=NAME")
	}
	all := slices.Concat(*o, words)
	for i := len(*o); i < len(all); i++ {
		if err := checkReserved(all[i]); err != nil {
			return err
		}
		// sbatch would take a stray word for the name of the script.
		isValue := i > 0 && strings.HasPrefix(all[i-1], "-") && !strings.Contains(all[i-1], "=")
		if all[i] == "-" || all[i] == "--" || !strings.HasPrefix(all[i], "-") && !isValue {
			return fmt.Errorf("%q is no option of sbatch: write it like --partition=NAME, with quotes around a value that has spaces", all[i])
		}
	}
	*o = all
	return nil
}

func checkReserved(word string) error {
	name, _, _ := strings.Cut(word, "=")
	for _, r := range reserved {
		abbreviates := strings.HasPrefix(name, r.shortest) && strings.HasPrefix(r.long, name)
		if abbreviates || r.short != "" && strings.HasPrefix(word, r.short) {
			return fmt.Errorf("%s cannot be passed on: %s", r.long, r.reason)
		}
	}
	return nil
}

func (o Options) String() string { return strings.Join(quoteAll(o), " ") }

// Type implements pflag.Value.
func (Options) Type() string { return "options" }
