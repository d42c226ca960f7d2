package main

import (
	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const transposeParameters = "dst *float32, dstStride, dstStep int, src *float32, srcStride, srcStep, n int"

// tileRows addresses the 16 rows of a run of tiles.
type tileRows struct {
	start, stride, stride3, step reg.Register
	cursor                       reg.Register
}

func loadTileRows(name string) tileRows {
	load := func(suffix string) reg.Register { return build.Load(build.Param(name+suffix), build.GP64()) }
	t := tileRows{start: load(""), stride: load("Stride"), step: load("Step"), stride3: build.GP64(), cursor: build.GP64()}
	build.SHLQ(operand.U8(2), t.stride)
	build.SHLQ(operand.U8(2), t.step)
	build.LEAQ(operand.Mem{Base: t.stride, Index: t.stride, Scale: 2}, t.stride3)
	return t
}

// each visits count rows of the current tile from the given corner, whose row is 0 or 8.
func (t tileRows) each(row, col, count int, visit func(i int, at operand.Mem)) {
	corner := operand.Mem{Base: t.start, Disp: 4 * col}
	if row == 8 {
		corner = corner.Idx(t.stride, 8)
	}
	build.LEAQ(corner, t.cursor)
	base := operand.Mem{Base: t.cursor}
	for i := 0; i < count; i += 4 {
		if i > 0 {
			build.LEAQ(base.Idx(t.stride, 4), t.cursor)
		}
		for j, at := range []operand.Mem{base, base.Idx(t.stride, 1), base.Idx(t.stride, 2), base.Idx(t.stride3, 1)} {
			visit(i+j, at)
		}
	}
}

func emitTranspose(set instructionSet, add bool) {
	name := "transpose"
	if add {
		name += "Add"
	}
	build.TEXT(name+set.name, attr.NOSPLIT, "func("+transposeParameters+")")
	build.Pragma("noescape")
	dst, src := loadTileRows("dst"), loadTileRows("src")
	tiles := build.Load(build.Param("n"), build.GP64())
	build.Label("tile")
	for col := 0; col < lanes; col += set.width {
		for row := 0; row < lanes; row += set.width {
			src.each(row, col, set.width, func(i int, at operand.Mem) { build.VMOVUPS(at, set.register(i)) })
			columns := transposeRegisters(set)
			dst.each(col, row, set.width, func(i int, at operand.Mem) {
				if add {
					build.VADDPS(at, columns[i], columns[i])
				}
				build.VMOVUPS(columns[i], at)
			})
		}
	}
	build.ADDQ(dst.step, dst.start)
	build.ADDQ(src.step, src.start)
	build.DECQ(tiles)
	build.JNZ(operand.LabelRef("tile"))
	build.VZEROUPPER()
	build.RET()
}

// transposeRegisters transposes the square in the lower half of the registers
// and returns the registers that then hold its columns.
func transposeRegisters(set instructionSet) []reg.VecPhysical {
	var from, to []reg.VecPhysical
	for i := range set.width {
		from, to = append(from, set.register(i)), append(to, set.register(set.width+i))
	}
	// A round shuffles each two registers that lie distance apart.
	round := func(distance int, shuffle func(i int, a, b reg.VecPhysical)) {
		for i := range set.width {
			if i&distance == 0 {
				shuffle(i, from[i], from[i+distance])
			}
		}
		from, to = to, from
	}
	round(2, func(i int, a, b reg.VecPhysical) {
		build.VUNPCKLPS(b, a, to[i])
		build.VUNPCKHPS(b, a, to[i+2])
	})
	round(1, func(i int, a, b reg.VecPhysical) {
		build.VUNPCKLPS(b, a, to[i])
		build.VUNPCKHPS(b, a, to[i+1])
	})
	for distance := 4; distance < set.width; distance *= 2 {
		round(distance, func(i int, a, b reg.VecPhysical) {
			if set.width == 8 {
				build.VPERM2F128(operand.U8(0x20), b, a, to[i])
				build.VPERM2F128(operand.U8(0x31), b, a, to[i+distance])
				return
			}
			build.VSHUFF32X4(operand.U8(0x88), b, a, to[i])
			build.VSHUFF32X4(operand.U8(0xdd), b, a, to[i+distance])
		})
	}
	return from
}
