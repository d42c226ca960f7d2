package tomo

import (
	"io"

	"github.com/phaseret/phaseret/internal/numeric/kernel"
)

// A Workspace lends a reconstruction its large arrays, which may be mapped files, and keeps
// checkpoints from which a later one goes on. The result does not depend on what it does.
type Workspace interface {
	// Floats returns n zeros on a multiple of 64 bytes. Those that are not freed may be part of the Result.
	Floats(n int) ([]float32, error)
	Free(floats []float32)
	// Due is asked after each pass whether to save.
	Due() bool
	// Save replaces what is kept under a name, whole or not at all. Names lists what is kept. The members of a Crew keep theirs in one place.
	Save(name string, write func(io.Writer) error) error
	Load(name string, read func(io.Reader) error) error
	Drop(name string)
	Names() []string
}

// A store hands out arrays, and takes them back in the opposite order. Without a Workspace they are left to the collector.
type store struct {
	workspace Workspace
	lent      [][]float32
}

// A mishap is the panic of a Workspace or a Crew that has failed, deep inside the solvers. Reconstruct turns it into its error.
type mishap struct{ error }

// must, like all that uses it, is called from Reconstruct's own goroutine.
func must(err error) {
	if err != nil {
		panic(mishap{err})
	}
}

func (s *store) floats(n int) []float32 {
	if s.workspace == nil || n == 0 {
		return kernel.Alloc(n)
	}
	x, err := s.workspace.Floats(n)
	must(err)
	s.lent = append(s.lent, x)
	return x
}

// scope returns the function that frees all that is lent from now on.
func (s *store) scope() (free func()) {
	kept := len(s.lent)
	return func() {
		for _, x := range s.lent[kept:] {
			s.workspace.Free(x)
		}
		clear(s.lent[kept:])
		s.lent = s.lent[:kept]
	}
}

func recoverMishap(err *error) {
	switch cause := recover().(type) {
	case nil:
	case mishap:
		*err = cause.error
	default:
		panic(cause)
	}
}
