package containers;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The JDK's containers lose no value and keep their elements apart. */
public class Main {
    public static void main(String[] args) {
        String a = "a";                                          //@ -list +view +map -deque
        String b = "b";                                          //@ +list -map +deque
        List<String> list = new ArrayList<>();                   //@ +list
        List<String> other = new ArrayList<>();                  //@ -list
        list.add(a);                                             //@ +view
        list.add(b);                                             //@ +list
        other.add(a);                                            //@ -list -view
        String second = list.get(1);                             //@ ?list
        List<String> view = Collections.unmodifiableList(list);  //@ +view
        String first = view.iterator().next();                   //@ ?view

        Map<String, String> map = new HashMap<>();               //@ +map
        map.put("one", a);                                       //@ +map
        map.put("two", b);
        String one = map.get("one");                             //@ ?map

        Deque<String> stack = new ArrayDeque<>();                //@ +deque
        stack.push(a);
        stack.push(b);                                           //@ +deque
        String top = stack.pop();                                //@ ?deque

        int[] source = new int[3];
        source[0] = 1;                                           //@ -copy +clone +sorted
        source[1] = 2;                                           //@ +copy -clone
        int[] target = new int[3];
        System.arraycopy(source, 0, target, 1, 2);               //@ +copy -clone
        int[] twin = source.clone();                             //@ +clone -copy
        int copied = target[2];                                  //@ ?copy
        int cloned = twin[0];                                    //@ ?clone
        Arrays.sort(source);                                     //@ +sorted
        int middle = source[1];                                  //@ ?sorted

        String[] backing = new String[1];
        List<String> wrapper = Arrays.asList(backing);           //@ +through
        String late = "late";                                    //@ +through
        wrapper.set(0, late);                                    //@ +through
        String through = backing[0];                             //@ ?through
        System.out.println(second + first + one + top + copied + cloned + middle + through);
    }
}
