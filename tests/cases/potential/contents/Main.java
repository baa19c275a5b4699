package contents;

import java.io.ByteArrayOutputStream;
import java.io.PrintWriter;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.List;

/** The elements of arrays, and the state of the JDK's objects. */
public class Main {
    public static void main(String[] args) throws ReflectiveOperationException {
        boolean no = args.length > 0;
        int[] marks = new int[2], others = new int[2];
        if (no) marks[0] = 1;                   //@ -element
        marks[0] = 2;                           //@ +element
        marks[1] = 3;                           //@ -element
        if (no) marks[0] = 4;                   //@ +element
        if (no) others[0] = 5;                  //@ -element
        System.out.println(marks[0]);           //@ ?element --deps potential

        List<String> names = new ArrayList<>(), unread = new ArrayList<>();
        if (no) names.add("ada");               //@ +size
        if (no) unread.add("bob");              //@ -size
        if (no) names.forEach(unread::add);     //@ -size
        if (no) unread.forEach(name -> names.add(name)); //@ +size
        System.out.println(names.size());       //@ ?size --deps potential

        char[] from = {'a', 'b'}, to = {'x', 'y'};
        int length = 1;                         //@ +uncopied -copiedPlainly
        System.arraycopy(from, 0, to, 0, length);
        System.out.println(to[1]);              //@ ?uncopied --deps potential ?copiedPlainly

        char[] spare = {'p', 'q'};
        if (no) System.arraycopy(from, 0, spare, 0, 2); //@ +spare
        if (no) System.arraycopy(spare, 0, to, 0, 2);   //@ -spare
        System.out.println(spare[1]);           //@ ?spare --deps potential

        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        PrintWriter writer = new PrintWriter(bytes);
        if (no) writer.println("head");         //@ +printed
        if (no) new Error().printStackTrace(writer); //@ +printed
        if (no) System.out.println("aside");    //@ -printed
        writer.println("body");                 //@ +printed
        writer.flush();
        System.out.println(bytes.size());       //@ ?printed --deps potential

        Box box = new Box(), other = new Box();
        Field weight = Box.class.getDeclaredField("weight");
        if (no) weight.setInt(box, 1);          //@ +reflected
        if (no) weight.setInt(other, 2);        //@ -reflected
        System.out.println(box.weight);         //@ ?reflected --deps potential
    }

    static class Box {
        int weight;
    }
}
