package cpbs

import (
	"errors"
	"fmt"
	"reflect"

	"github.com/phaseret/phaseret/internal/numeric/parts"
)

const checker parts.Checker = "cpbs"

func checkSpace[F Float](space Space[F]) error {
	if parts.Absent(reflect.ValueOf(space)) {
		return errors.New("cpbs: a space is nil: make one with Lebesgue or Weighted")
	}
	return nil
}

func checkOperator[F Float](t Operator[F]) error {
	if err := checker.Present("the operator", reflect.ValueOf(t)); err != nil {
		return err
	}
	return checker.Dims(t.Dims())
}

func checkLen[F Float](name string, values []F, n int) error {
	if len(values) != n {
		return fmt.Errorf("cpbs: %s has %d values but needs %d", name, len(values), n)
	}
	return nil
}

func checkCount(n int) error {
	if n < 0 {
		return fmt.Errorf("cpbs: the number of unknowns is %d: it cannot be negative", n)
	}
	return nil
}

// require is for functions that have no error to return.
func require(errs ...error) {
	if err := errors.Join(errs...); err != nil {
		panic(err)
	}
}

// A sizedBlock can tell Solver.Solve beforehand that it does not fit n unknowns.
type sizedBlock interface{ fits(n int) error }

func checkBlock(name string, block reflect.Value, n int) error {
	if err := checker.Present(name, block); err != nil {
		return err
	}
	if sized, ok := block.Interface().(sizedBlock); ok {
		return sized.fits(n)
	}
	return nil
}

func checkUnknowns(block string, has, n int) error {
	if has != n {
		return fmt.Errorf("cpbs: the %s was made for %d unknowns, but x has %d", block, has, n)
	}
	return nil
}
