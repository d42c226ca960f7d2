//go:build !amd64 || purego

package kernel

// Supported lists the instruction sets of this processor, slowest first.
func Supported() []InstructionSet { return []InstructionSet{Portable} }

const noAssembly = "kernel: this build has no assembly"

func transposeAbsent(*float32, int, int, *float32, int, int, int) { panic(noAssembly) }

var (
	transposeAVX2, transposeAddAVX2     = transposeAbsent, transposeAbsent
	transposeAVX512, transposeAddAVX512 = transposeAbsent, transposeAbsent
)
