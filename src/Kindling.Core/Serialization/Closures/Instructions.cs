namespace Kindling.Serialization;

/// <summary>
/// Decodes IL, after ECMA-335, partition III. Reflection's own table of opcodes would have to be loaded and searched
/// when a program starts; a test holds this one against it.
/// </summary>
internal static class Instructions
{
    /// <summary>Reads an instruction. The operand of a switch is its number of targets, which end it.</summary>
    public static Opcode Read(byte[] code, ref int position, out int operand)
    {
        int value = code[position++];
        var opcode = (Opcode)(value == 0xFE ? 0x100 + code[position++] : value);
        var size = OperandSize(opcode);
        var isShortBranch = opcode is (>= Opcode.BrShort and <= Opcode.BltUnShort) or Opcode.LeaveShort;
        operand = size switch
        {
            1 => isShortBranch ? (sbyte)code[position] : code[position],
            2 => code[position] | (code[position + 1] << 8),
            4 => ReadInt32(code, position),
            _ => 0,
        };
        position += size + (opcode == Opcode.Switch ? 4 * operand : 0);
        return opcode;
    }

    public static int ReadInt32(byte[] code, int position) =>
        code[position] | (code[position + 1] << 8) | (code[position + 2] << 16) | (code[position + 3] << 24);

    public static int OperandSize(Opcode opcode) => (int)opcode switch
    {
        (>= 0x0E and <= 0x13) or 0x1F or (>= 0x2B and <= 0x37) or 0xDE or 0x112 or 0x119 => 1,
        >= 0x109 and <= 0x10E => 2,
        0x20 or 0x22 or (>= 0x27 and <= 0x29) or (>= 0x38 and <= 0x45) or (>= 0x6F and <= 0x75) or 0x79
            or (>= 0x7B and <= 0x81) or 0x8C or 0x8D or 0x8F or (>= 0xA3 and <= 0xA5) or 0xC2 or 0xC6 or 0xD0 or 0xDD
            or 0x106 or 0x107 or 0x115 or 0x116 or 0x11C => 4,
        0x21 or 0x23 => 8,
        _ => 0,
    };

    /// <summary>How many values an instruction takes, unless a signature decides that.</summary>
    public static int Pops(Opcode opcode) => (int)opcode switch
    {
        <= 0x09 or 0x0E or 0x0F or 0x11 or 0x12 or (>= 0x14 and <= 0x23) or 0x27 or 0x2B or 0x38 or 0x72
            or 0x7E or 0x7F or 0xD0 or (>= 0xDC and <= 0xDE) or 0x100 or 0x106 or 0x109 or 0x10A or 0x10C or 0x10D
            or (>= 0x112 and <= 0x114) or 0x116 or (>= 0x119 and <= 0x11C) or 0x11E => 0,
        (>= 0x2E and <= 0x37) or (>= 0x3B and <= 0x44) or (>= 0x51 and <= 0x64) or 0x70 or 0x7D or 0x81
            or (>= 0x8F and <= 0x9A) or 0xA3 or (>= 0xD6 and <= 0xDB) or 0xDF or (>= 0x101 and <= 0x105) => 2,
        (>= 0x9B and <= 0xA2) or 0xA4 or 0x117 or 0x118 => 3,
        _ => 1,
    };

    /// <summary>Whether an instruction leaves a value, unless a signature decides that.</summary>
    public static bool Pushes(Opcode opcode) => (int)opcode is not
        (<= 0x01 or (>= 0x0A and <= 0x0D) or 0x10 or 0x13 or 0x26 or 0x27 or (>= 0x2A and <= 0x45)
        or (>= 0x51 and <= 0x57) or 0x70 or 0x7A or 0x7D or 0x80 or 0x81 or (>= 0x9B and <= 0xA2) or 0xA4
        or (>= 0xDC and <= 0xDF) or 0x10B or 0x10E or (>= 0x111 and <= 0x11A) or 0x11E);
}
