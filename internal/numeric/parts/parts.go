// Package parts checks the pieces of which a caller makes a problem for cpbs or irnm.
package parts

import (
	"fmt"
	"reflect"
)

// Absent also sees a nil pointer inside an interface, as a failed constructor leaves.
func Absent(part reflect.Value) bool {
	return !part.IsValid() || part.Kind() == reflect.Pointer && part.IsNil()
}

// A Checker is the name of the package with which its errors begin.
type Checker string

// Present returns an error if a part is absent.
func (c Checker) Present(name string, part reflect.Value) error {
	if Absent(part) {
		return fmt.Errorf("%s: %s is nil: it must be set", c, name)
	}
	return nil
}

// Dims returns an error if an operator of this size is empty.
func (c Checker) Dims(rows, cols int) error {
	if rows < 1 || cols < 1 {
		return fmt.Errorf("%s: the operator is empty, %d × %d: it needs at least one row and one column", c, rows, cols)
	}
	return nil
}
