package unusual;

import static org.objectweb.asm.Opcodes.*;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.Consumer;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Label;
import org.objectweb.asm.MethodVisitor;

/** Writes the class unusual.Main, with legal code that javac never makes. Its line numbers are those of this file. */
public class Generator {
    static final String MAIN = "unusual/Main";
    static final ClassWriter WRITER = new ClassWriter(ClassWriter.COMPUTE_MAXS);

    static MethodVisitor line(MethodVisitor code) {
        Label here = new Label();
        code.visitLabel(here);
        code.visitLineNumber(new Throwable().getStackTrace()[1].getLineNumber(), here);
        return code;
    }

    static void method(int access, String name, String descriptor, Consumer<MethodVisitor> body) {
        MethodVisitor code = WRITER.visitMethod(ACC_PUBLIC | access, name, descriptor, null, null);
        body.accept(code);
        code.visitMaxs(0, 0);
    }

    /** Calls super() on a copy of this, in one of two places. */
    static void constructor(MethodVisitor code) {
        Label other = new Label();
        Label constructed = new Label();
        line(code).visitVarInsn(ALOAD, 0);
        code.visitVarInsn(ASTORE, 2);
        line(code).visitVarInsn(ILOAD, 1);
        code.visitJumpInsn(IFEQ, other);
        line(code).visitVarInsn(ALOAD, 2);
        code.visitMethodInsn(INVOKESPECIAL, "java/lang/Object", "<init>", "()V", false);
        code.visitJumpInsn(GOTO, constructed);
        code.visitLabel(other);
        line(code).visitVarInsn(ALOAD, 0);
        code.visitMethodInsn(INVOKESPECIAL, "java/lang/Object", "<init>", "()V", false);
        code.visitLabel(constructed);
        line(code).visitVarInsn(ALOAD, 2);
        code.visitVarInsn(ILOAD, 1);
        code.visitFieldInsn(PUTFIELD, MAIN, "value", "I");
        code.visitInsn(RETURN);
    }

    /** Overwrites this, uses a local that needs a wide instruction, and ends in dead code. */
    static void valueOf(MethodVisitor code) {
        line(code).visitVarInsn(ALOAD, 1);
        code.visitVarInsn(ASTORE, 0);
        line(code).visitVarInsn(ALOAD, 0);
        code.visitFieldInsn(GETFIELD, MAIN, "value", "I");
        code.visitVarInsn(ISTORE, 300);
        line(code).visitIincInsn(300, 1000);
        line(code).visitVarInsn(ILOAD, 300);
        code.visitInsn(IRETURN);
        line(code).visitVarInsn(ALOAD, 1);
        code.visitFieldInsn(GETFIELD, MAIN, "value", "I");
        code.visitInsn(IRETURN);
    }

    /** Constructs an object of which no copy stays on the stack, above another value. */
    static void start(MethodVisitor code) {
        line(code).visitFieldInsn(GETSTATIC, "java/lang/System", "out", "Ljava/io/PrintStream;");
        line(code).visitTypeInsn(NEW, "java/util/ArrayList");
        code.visitMethodInsn(INVOKESPECIAL, "java/util/ArrayList", "<init>", "()V", false);
        for (int value : new int[] {0, 5}) {
            line(code).visitTypeInsn(NEW, MAIN);
            code.visitInsn(DUP);
            code.visitIntInsn(BIPUSH, value);
            code.visitMethodInsn(INVOKESPECIAL, MAIN, "<init>", "(I)V", false);
        }
        line(code).visitMethodInsn(INVOKEVIRTUAL, MAIN, "valueOf", "(Lunusual/Main;)I", false);
        line(code).visitMethodInsn(INVOKEVIRTUAL, "java/io/PrintStream", "println", "(I)V", false);
        code.visitInsn(RETURN);
    }

    public static void main(String[] args) throws Exception {
        WRITER.visit(V1_5, ACC_PUBLIC | ACC_SUPER, MAIN, null, "java/lang/Object", null);
        WRITER.visitSource("Generator.java", null);
        WRITER.visitField(0, "value", "I", null, null);
        method(0, "<init>", "(I)V", Generator::constructor);
        method(0, "valueOf", "(Lunusual/Main;)I", Generator::valueOf);
        method(ACC_STATIC, "main", "([Ljava/lang/String;)V", Generator::start);
        Files.write(Path.of("classes", MAIN + ".class"), WRITER.toByteArray());
    }
}
