// Command gen writes the kernels of package kernel. Each kernel is described
// once, as straight-line arithmetic on vectors, and is emitted four times:
// as AVX-512 and AVX2 assembly through avo, as NEON assembly, and as portable Go.
package main

import (
	"errors"
	"log"
	"slices"

	"github.com/mmcloughlin/avo/build"
)

func main() {
	kernels := slices.Concat(fourierKernels(), vectorKernels(), waveKernels(), poissonKernels(), slopeKernels(), curvatureKernels(), boundsKernels(), volumeKernels())
	if err := errors.Join(writeGo(kernels), writeNEON(kernels)); err != nil {
		log.Fatal(err)
	}
	build.ConstraintExpr("!purego")
	constants := newConstantPool(kernels)
	for _, set := range instructionSets {
		for _, k := range kernels {
			emitAssembly(k, set, constants)
		}
		emitTranspose(set, false)
		emitTranspose(set, true)
	}
	build.Generate()
}
