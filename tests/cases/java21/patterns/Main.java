package patterns;

/** Pattern switches with guards and record patterns. */
public class Main {
    sealed interface Shape {}

    record Circle(int radius) implements Shape {}

    record Box(int width, int height) implements Shape {}

    static int width(Shape shape, int limit) {
        return switch (shape) {                                     //@ +box +circle
            case Circle circle when circle.radius() > limit -> -1;  //@ +circle -box
            case Circle circle -> 2 * circle.radius();              //@ +circle -box
            case Box(int width, int height) -> width;               //@ +box -circle
        };
    }

    public static void main(String[] args) {
        int width = 3;                                              //@ +box -circle
        int height = 4;                                             //@ -box -circle
        int radius = 5;                                             //@ -box +circle
        int limit = 9;                                              //@ -box +circle
        Shape box = new Box(width, height);                         //@ +box -circle
        Shape circle = new Circle(radius);                          //@ -box +circle
        int boxWidth = width(box, limit);                           //@ ?box --var boxWidth
        System.out.println(width(circle, limit));                   //@ ?circle
        System.out.println(boxWidth);
    }
}
