package linker;

import java.io.IOException;
import java.util.Collections;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;

/** Links, and so verifies, each class of a jar on the class path, without running any. */
public class Main {
    public static void main(String[] args) throws IOException {
        try (JarFile jar = new JarFile(args[0])) {
            for (JarEntry entry : Collections.list(jar.entries())) {
                String file = entry.getName();
                if (file.endsWith(".class") && !file.contains("-")) {
                    link(file.substring(0, file.lastIndexOf('.')).replace('/', '.'));
                }
            }
        }
    }

    static void link(String name) {
        try {
            // HotSpot links a class before it lists its constructors.
            Class.forName(name, false, Main.class.getClassLoader()).getDeclaredConstructors();
            System.out.println("linked " + name);
        } catch (ClassNotFoundException | LinkageError | SecurityException e) {
            System.out.println("failed " + name + ": " + e.toString().replace('\n', ' '));
        }
    }
}
