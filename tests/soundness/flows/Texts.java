package flows;

import static flows.Main.show;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.charset.StandardCharsets;
import java.text.MessageFormat;
import java.time.LocalDate;
import java.util.Base64;
import java.util.Calendar;
import java.util.Date;
import java.util.Formatter;
import java.util.List;
import java.util.Objects;
import java.util.Random;
import java.util.StringJoiner;
import java.util.StringTokenizer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Strings, builders, boxes and other values. */
public final class Texts {
    private record Point(int x, String name) {}

    private Texts() {}

    public static void strings() {
        String a = "alpha";
        int from = 1;
        char old = 'p';
        show(a.substring(from).replace(old, '_').toUpperCase());
        show(a.split("h")[0]);
        show(a.toCharArray()[0]);
    }

    public static void fromCharacters() {
        char a = 'b';
        char[] letters = {a, 'c'};
        show(new String(letters));
        show(String.valueOf(letters));
    }

    public static void intoCharacters() {
        String a = "de";
        char[] letters = new char[2];
        a.getChars(0, 2, letters, 0);
        show(letters[0]);
    }

    public static void encodings() {
        String a = "f";
        byte[] bytes = a.getBytes(StandardCharsets.UTF_8);
        show(new String(bytes, StandardCharsets.UTF_8));
        show(Base64.getEncoder().encodeToString(bytes));
    }

    public static void formats() {
        int a = 11;
        String b = "g";
        StringBuilder text = new StringBuilder();
        text.append(b);
        show(String.format("%d %s", a, text));
        show(MessageFormat.format("{0}", b));
    }

    public static void formatters() {
        int a = 12;
        StringBuilder text = new StringBuilder();
        Formatter formatter = new Formatter(text);
        formatter.format("%x", a);
        show(text);
    }

    public static void joins() {
        String a = "h";
        String glue = "-";
        StringJoiner joiner = new StringJoiner(glue);
        joiner.add(a).add("i");
        show(joiner);
        show(String.join(glue, List.of(a, "j")));
    }

    public static void builders() {
        String a = "k";
        int b = 21;
        char c = 'l';
        int length = 3;
        StringBuilder text = new StringBuilder(a);
        text.append(b).insert(0, c).reverse();
        show(text);
        text.setLength(length);
        show(text.length());
    }

    public static void buildersStayApart() {
        String a = "m";
        String b = "n"; // apart
        StringBuilder first = new StringBuilder();
        StringBuilder second = new StringBuilder();
        first.append(a);
        second.append(b);
        show(first.toString());
    }

    public static void earlierPrinting() {
        String a = "mm"; // apart
        String b = "nn";
        System.out.print(a.substring(a.length()));
        show(b);
    }

    public static void aliasedBuilders() {
        String a = "o";
        StringBuffer text = new StringBuffer();
        StringBuffer same = text.append("p");
        same.append(a);
        show("" + text);
    }

    public static void tracedToString() {
        int a = 31;
        Point point = new Point(a, "q");
        show(point);
        show("at " + point);
        show(new StringBuilder().append(point));
        show(List.of(point));
        show(Objects.hash(point));
    }

    public static void patterns() {
        String a = "key=value";
        String regex = "(\\w+)=";
        Matcher matcher = Pattern.compile(regex).matcher(a);
        matcher.find();
        show(matcher.group(1));
    }

    public static void replacements() {
        String a = "r";
        StringBuilder text = new StringBuilder();
        Matcher matcher = Pattern.compile("s").matcher("tst");
        matcher.find();
        matcher.appendReplacement(text, a);
        show(text);
    }

    public static void tokens() {
        String a = "u v";
        StringTokenizer tokens = new StringTokenizer(a);
        show(tokens.nextToken());
    }

    public static void boxes() {
        String a = "41";
        long b = 42L;
        double c = 4.5;
        Object boxed = b;
        show(Integer.valueOf(a) + 1);
        show(((Number) boxed).intValue());
        show(Math.max(Math.sqrt(c), 0));
    }

    public static void bigNumbers() {
        long a = 51L;
        int scale = 2;
        BigDecimal price = BigDecimal.valueOf(a, scale);
        show(price.add(BigDecimal.ONE));
        show(price.unscaledValue().divideAndRemainder(BigInteger.TEN)[1]);
    }

    public static void dates() {
        int day = 6;
        long later = 30L;
        show(LocalDate.of(2020, 1, day).plusDays(later));
    }

    public static void calendars() {
        long millis = 61L;
        Date date = new Date();
        date.setTime(millis);
        Calendar calendar = Calendar.getInstance();
        calendar.setTime(date);
        show(calendar.getTimeInMillis());
        show(((Date) date.clone()).getTime());
    }

    public static void randomness() {
        long seed = 71L;
        Random random = new Random(seed);
        byte[] bytes = new byte[4];
        random.nextBytes(bytes);
        show(bytes[0]);
        show(random.nextInt());
    }

    public static void exceptions() {
        String a = "w";
        String b = "x";
        Exception outer = new IllegalStateException(a, new Error(b));
        show(outer.getMessage());
        show(outer.getCause().getMessage());
        show(new RuntimeException(outer).getMessage());
    }

    public static void suppressed() {
        String a = "y";
        Exception outer = new Exception();
        outer.addSuppressed(new Error(a));
        show(outer.getSuppressed()[0].getMessage());
    }

    public static void thrownByTheJdk() {
        String a = "nine";
        try {
            Integer.parseInt(a);
        } catch (NumberFormatException wrong) {
            show(wrong.getMessage());
        }
    }

    public static void nullDefaults() {
        String a = "A";
        show(Objects.requireNonNullElse(null, a));
        show(Objects.requireNonNullElseGet(null, () -> a));
        show(Objects.toString(null, a));
    }
}
