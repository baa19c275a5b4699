package mutation;

import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Label;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;

/** Makes a method tell the {@link Observer} its path and its output, and ask it for each of its constants. */
final class Rewriter extends MethodVisitor {
    private final String file;
    private int line;
    /** A stack map frame must stay at its label, so the step is reported after it. */
    private boolean isAfterLabel;

    private Rewriter(MethodVisitor next, String file) {
        super(Opcodes.ASM9, next);
        this.file = file;
    }

    static byte[] rewrite(byte[] original) {
        ClassReader reader = new ClassReader(original);
        String file = reader.getClassName().split("\\$")[0] + ".java";
        ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
        reader.accept(new ClassVisitor(Opcodes.ASM9, writer) {
            @Override
            public MethodVisitor visitMethod(int access, String name, String type, String generic, String[] thrown) {
                return new Rewriter(super.visitMethod(access, name, type, generic, thrown), file);
            }
        }, 0);
        return writer.toByteArray();
    }

    private void tell(String method, String operand) {
        super.visitLdcInsn(Observer.newSite(file + ":" + line));
        String type = "(" + operand + "I)" + (operand.isEmpty() ? "V" : operand);
        super.visitMethodInsn(Opcodes.INVOKESTATIC, "mutation/Observer", method, type, false);
    }

    /** Every block of these programs holds a call, a constant or a local, so these show the whole path. */
    private void step() {
        if (isAfterLabel) {
            tell("step", "");
            isAfterLabel = false;
        }
    }

    @Override
    public void visitLineNumber(int number, Label start) {
        super.visitLineNumber(number, start);
        line = number;
    }

    @Override
    public void visitLabel(Label label) {
        super.visitLabel(label);
        isAfterLabel = true;
    }

    @Override
    public void visitJumpInsn(int opcode, Label target) {
        super.visitJumpInsn(opcode, target);
        isAfterLabel = true;
    }

    @Override
    public void visitVarInsn(int opcode, int local) {
        step();
        super.visitVarInsn(opcode, local);
    }

    @Override
    public void visitInsn(int opcode) {
        step();
        super.visitInsn(opcode);
        if (opcode >= Opcodes.ICONST_M1 && opcode <= Opcodes.ICONST_5) {
            tell("constant", "I");
        }
    }

    @Override
    public void visitIntInsn(int opcode, int operand) {
        step();
        super.visitIntInsn(opcode, operand);
        if (opcode != Opcodes.NEWARRAY) {
            tell("constant", "I");
        }
    }

    @Override
    public void visitLdcInsn(Object value) {
        step();
        super.visitLdcInsn(value);
        switch (value.getClass().getSimpleName()) {
            case "Integer" -> tell("constant", "I");
            case "Long" -> tell("constant", "J");
            case "Double" -> tell("constant", "D");
            case "String" -> tell("constant", "Ljava/lang/String;");
            default -> {}
        }
    }

    @Override
    public void visitMethodInsn(int opcode, String owner, String name, String type, boolean isInterface) {
        step();
        super.visitMethodInsn(opcode, owner, name, type, isInterface);
        if (owner.equals("flows/Main") && name.equals("show")) {
            tell("printed", "");
        }
    }
}
