using System.Reflection.Emit;
using Kindling.Serialization;

namespace Kindling.Tests.Serialization.Closures;

public class InstructionsTests
{
    [Fact]
    public void The_table_agrees_with_the_runtimes_own()
    {
        var known = typeof(OpCodes).GetFields()
            .Select(field => (OpCode)field.GetValue(null)!)
            .Where(code => code.OpCodeType != OpCodeType.Nternal);

        Assert.All(known, code =>
        {
            var opcode = (Opcode)(code.Size == 1 ? code.Value : 0x100 + (code.Value & 0xFF));
            Assert.Equal(SizeOf(code.OperandType), Instructions.OperandSize(opcode));
            if (code.StackBehaviourPop == StackBehaviour.Varpop)
                return;
            var pops = code.StackBehaviourPop.ToString();
            Assert.Equal(pops == "Pop0" ? 0 : pops.Split('_').Length, Instructions.Pops(opcode));
            Assert.Equal(code.StackBehaviourPush != StackBehaviour.Push0, Instructions.Pushes(opcode));
        });
    }

    private static int SizeOf(OperandType operand) => operand switch
    {
        OperandType.InlineNone => 0,
        OperandType.ShortInlineBrTarget or OperandType.ShortInlineI or OperandType.ShortInlineVar => 1,
        OperandType.InlineVar => 2,
        OperandType.InlineI8 or OperandType.InlineR => 8,
        _ => 4,
    };
}
