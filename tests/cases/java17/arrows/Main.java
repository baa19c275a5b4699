package arrows;

/** Switch expressions on enums and strings, and a type pattern. */
public class Main {
    enum Size { SMALL, LARGE }

    public static void main(String[] args) {
        Size size = Size.LARGE;                        //@ +enum -string
        int small = 1;                                 //@ -enum
        int large = 2;                                 //@ +enum
        int price = switch (size) {                    //@ +enum
            case SMALL -> small;
            case LARGE -> large * 10;                  //@ +enum
        };
        System.out.println(price);                     //@ ?enum

        // These two words have one hash code.
        String word = args.length == 0 ? "BB" : "Aa";  //@ +string -enum
        int first = 3;                                 //@ -string
        int second = 4;                                //@ +string
        int rank = switch (word) {                     //@ +string
            case "Aa" -> first;
            case "BB" -> {
                int doubled = second * 2;              //@ +string
                yield doubled;
            }
            default -> 0;
        };
        System.out.println(rank);                      //@ ?string

        Object thing = "text";                         //@ +pattern
        int length = -1;                               //@ -pattern
        if (thing instanceof String text) {            //@ +pattern
            length = text.length();                    //@ +pattern
        }
        System.out.println(length);                    //@ ?pattern
    }
}
