package loaded;

import java.lang.invoke.MethodHandles;
import java.util.function.Supplier;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.ConstantDynamic;
import org.objectweb.asm.Handle;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;

/** An {@code ldc} of a dynamic constant whose bootstrap method is traced. javac writes none, so this does. */
public class Main {
    static int base;

    static Object bootstrap(MethodHandles.Lookup lookup, String name, Class<?> type) {
        return new int[] {base + 1};                    //@ +first +again
    }

    public static void main(String[] args) throws ReflectiveOperationException {
        Supplier<?> holder = (Supplier<?>) MethodHandles.lookup().defineClass(holder()).getConstructor().newInstance();
        base = 41;                                      //@ +first +again
        System.out.println(((int[]) holder.get())[0]);  //@ ?first
        base = 7;                                       //@ -first -again
        System.out.println(((int[]) holder.get())[0]);  //@ ?again
    }

    private static byte[] holder() {
        ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
        String[] interfaces = {"java/util/function/Supplier"};
        writer.visit(Opcodes.V17, Opcodes.ACC_PUBLIC, "loaded/Holder", null, "java/lang/Object", interfaces);
        MethodVisitor constructor = writer.visitMethod(Opcodes.ACC_PUBLIC, "<init>", "()V", null, null);
        constructor.visitVarInsn(Opcodes.ALOAD, 0);
        constructor.visitMethodInsn(Opcodes.INVOKESPECIAL, "java/lang/Object", "<init>", "()V", false);
        constructor.visitInsn(Opcodes.RETURN);
        constructor.visitMaxs(0, 0);

        String type = "(Ljava/lang/invoke/MethodHandles$Lookup;Ljava/lang/String;Ljava/lang/Class;)Ljava/lang/Object;";
        Handle bootstrap = new Handle(Opcodes.H_INVOKESTATIC, "loaded/Main", "bootstrap", type, false);
        MethodVisitor get = writer.visitMethod(Opcodes.ACC_PUBLIC, "get", "()Ljava/lang/Object;", null, null);
        get.visitLdcInsn(new ConstantDynamic("answer", "Ljava/lang/Object;", bootstrap));
        get.visitInsn(Opcodes.ARETURN);
        get.visitMaxs(0, 0);
        return writer.toByteArray();
    }
}
