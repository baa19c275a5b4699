package workbench;

import java.io.IOException;
import java.io.InputStream;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Map;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.MethodTooLargeException;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.LineNumberNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;

/** Loads the classes of one trial, with a call of {@link Steps#take} on every line. */
final class CountingLoader extends URLClassLoader {
    /** Most classes are the same in every trial, so each is rewritten once. */
    private static final Map<ByteBuffer, byte[]> REWRITTEN = new HashMap<>();

    CountingLoader(URL[] folders) {
        super(folders, CountingLoader.class.getClassLoader());
    }

    @Override
    protected Class<?> findClass(String name) throws ClassNotFoundException {
        URL file = findResource(name.replace('.', '/') + ".class");
        if (file == null) {
            throw new ClassNotFoundException(name);
        }
        try (InputStream in = file.openStream()) {
            byte[] code = REWRITTEN.computeIfAbsent(ByteBuffer.wrap(in.readAllBytes()), own -> rewrite(own.array()));
            return defineClass(name, code, 0, code.length);
        } catch (IOException error) {
            throw new ClassNotFoundException(name, error);
        }
    }

    static ClassNode read(byte[] code) {
        ClassNode type = new ClassNode();
        new ClassReader(code).accept(type, 0);
        return type;
    }

    private static byte[] rewrite(byte[] code) {
        ClassNode type = read(code);
        String file = type.name.substring(0, type.name.lastIndexOf('/') + 1) + type.sourceFile;
        for (MethodNode method : type.methods) {
            for (AbstractInsnNode node : method.instructions.toArray()) {
                if (node instanceof LineNumberNode line) {
                    addStep(method.instructions, line, file);
                }
            }
        }
        try {
            ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
            type.accept(writer);
            return writer.toByteArray();
        } catch (MethodTooLargeException error) {
            return code;
        }
    }

    private static void addStep(InsnList code, LineNumberNode line, String file) {
        InsnList step = new InsnList();
        step.add(new LdcInsnNode(Steps.PLACES.size()));
        step.add(new MethodInsnNode(Opcodes.INVOKESTATIC, "workbench/Steps", "take", "(I)V"));
        Steps.PLACES.add(file + ":" + line.line);
        AbstractInsnNode first = line;
        while (first.getOpcode() < 0) {
            first = first.getNext();
        }
        // A stack frame names an unfinished object by the label of its `new`, so nothing may come between those two.
        if (first.getOpcode() == Opcodes.NEW) {
            code.insert(first, step);
        } else {
            code.insertBefore(first, step);
        }
    }
}
