package holdings;

import java.util.ArrayList;
import java.util.List;

/** Something of each kind that a program can hold. */
public class Main {
    static class Box {
        int weight;
        Box inner;
    }

    static int count;

    public static void main(String[] args) {
        int first = 1;
        int second = 2;
        count = second;
        Box box = new Box();
        box.weight = 1;
        box.inner = new Box();
        box.weight = first;
        box.inner.weight = second;
        Box[] shelf = {null, new Box()};
        shelf[1].weight = 3;
        List<Box> listed = new ArrayList<>();
        listed.add(new Box());
        listed.get(0).weight = 4;
        int late = first + 1;
    }
}
